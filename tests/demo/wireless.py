from contextlib import asynccontextmanager

from .showcase import Showcase


@asynccontextmanager
async def show(client, folder):
    yield Showcase()
