from tests.copies.checking.issued import *  # noqa: F403
from tests.copies.making.fixtures import *  # noqa: F403
