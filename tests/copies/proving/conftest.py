from tests.copies.making.fixtures import *  # noqa: F403
