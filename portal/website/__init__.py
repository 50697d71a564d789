"""What staff write about the archive for its public site: an introduction, pages, guides and news.

Start with `pages`.
"""
