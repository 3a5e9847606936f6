import pytest
from harness.site import Site


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path) as running:
        yield running


@pytest.fixture
def broker(site):
    return site.broker()


@pytest.fixture
def mqtt(site, broker):
    return site.client(broker)
