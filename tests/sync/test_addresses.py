import pytest

from forms.errors import Refusal
from sync.transport.addresses import checked_url


@pytest.mark.parametrize("url", ["http://localhost:8765", "http://[::1]:8765", "https://office.example.org/fish"])
def test_an_address_is_kept_without_its_last_slash(url):
    assert checked_url(f" {url}/ ") == url


@pytest.mark.parametrize("url", ["office", "ftp://example.org", "https://example.org:x", "http://office.example.org"])
def test_a_garbled_or_unencrypted_address_is_refused(url):
    with pytest.raises(Refusal, match="https://"):
        checked_url(url)
