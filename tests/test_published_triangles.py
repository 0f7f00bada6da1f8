import pytest
from numpy.testing import assert_array_equal

from tests.support.published.triangles import PUBLISHED, published
from tests.support.shared import shared_triangle


@pytest.mark.data
@pytest.mark.parametrize("name", PUBLISHED)
def test_the_quoted_triangle_is_the_one_that_the_peers_were_given(name):
    quoted, given = published(name), shared_triangle(name)
    assert_array_equal(quoted.values, given.values)
    assert (quoted.origins, quoted.ages) == (given.origins, given.ages)
