"""Lets the pages link to files of the repository, which the site does not hold."""

import posixpath
import re

LINK = re.compile(r"\[([^\]]*)\]\((\.\./[^)]*)\)")


def on_page_markdown(markdown, page, **_):
    folder = posixpath.dirname(page.file.src_uri)

    def kept(link):
        leaves_the_site = posixpath.normpath(posixpath.join(folder, link[2])).startswith("..")
        return link[1] if leaves_the_site else link[0]

    return LINK.sub(kept, markdown)
