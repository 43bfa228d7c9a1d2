"""A mitmproxy addon that adds the tag of `wcause collect` to pages that you cannot edit.

    mitmdump -s dev/inject_agent.py --set wcause='<script src="..."></script>'

It is for development only: it removes each page's Content-Security-Policy, which would keep the
agent from loading and from reaching the collector.
"""

import html
import re

from mitmproxy import addonmanager, ctx, exceptions, http

AGENT_URL = re.compile(r"https?://[^\s\"'<>]+/agent\.js")

# What may stand before the tag. A script ahead of the doctype would put the page in quirks mode.
PROLOGUE = re.compile(
    rb"(?:\xef\xbb\xbf)?(?:\s|<!--.*?-->|<\?xml[^>]*>|<(?:!doctype|html|head)(?:\s[^>]*)?>"
    rb"|<meta\s[^>]*charset[^>]*>)*",
    re.IGNORECASE | re.DOTALL,
)
POLICY_TAG = re.compile(
    rb"<meta\s[^>]*http-equiv\s*=\s*[\"']?content-security-policy[^>]*>", re.IGNORECASE
)
PAGE_DESTINATIONS = ("document", "iframe", "frame")


def load(loader: addonmanager.Loader) -> None:
    loader.add_option("wcause", str, "", "The script tag that wcause collect printed, or its URL.")


def configure(updated: set[str]) -> None:
    if "wcause" in updated and ctx.options.wcause and not AGENT_URL.search(ctx.options.wcause):
        raise exceptions.OptionsError("wcause must be the tag that wcause collect printed")


def may_be_page(request: http.Request) -> bool:
    """HTML that a script fetches is data, and stays as it is."""
    destination = request.headers.get("sec-fetch-dest")
    if destination is not None:
        return destination in PAGE_DESTINATIONS
    return "text/html" in request.headers.get("accept", "")


def request(flow: http.HTTPFlow) -> None:
    # A cached page has no tag, or that of an earlier run.
    if may_be_page(flow.request):
        flow.request.anticache()


def response(flow: http.HTTPFlow) -> None:
    agent = AGENT_URL.search(ctx.options.wcause)
    reply = flow.response
    if not agent or not reply or not may_be_page(flow.request):
        return
    if not reply.headers.get("content-type", "").lower().startswith("text/html"):
        return
    page = POLICY_TAG.sub(b"", reply.content or b"")
    prologue = PROLOGUE.match(page)
    at = prologue.end() if prologue else 0
    tag = f'<script src="{html.escape(agent.group())}" crossorigin></script>'.encode()
    reply.content = page[:at] + tag + page[at:]
    reply.headers["cache-control"] = "no-store"
    for header in ("content-security-policy", "content-security-policy-report-only"):
        reply.headers.pop(header, None)
