"""Styles that reach into Streamlit's own markup. A selector that a release drops costs only looks."""

_RULE = "1px solid rgba(128, 132, 149, 0.4)"

PAGE = """
[data-testid="stMainBlockContainer"] { padding: 4.2rem 2rem 2rem; }
[data-testid="stElementContainer"]:has(#dcent-page, #dcent-preload), .st-key-tooltips { display: none; }
[data-testid="stAlertContainer"] { padding-block: 0.5rem; }
[data-testid="stLayoutWrapper"]:has(> [data-testid="stVerticalBlock"]:empty) { display: none; }
/* A tooltip must not take the clicks of what it covers. */
div:has(> [data-testid="stTooltipContent"]), [role="tooltip"] { pointer-events: none; }
/* A server that has stopped can say nothing, so the page carries these words beforehand. */
body:has([data-test-connection-state="PINGING_SERVER"], [data-test-connection-state="DISCONNECTED_FOREVER"])::after {
  content: "DCENt is not answering. If it still runs, this page comes back by itself, with your work. \
If it was stopped, start it again with the command dcent, and open your saved analysis, or your files, \
on the Data page. Work that was not saved ended with it.";
  position: fixed; inset: auto 0 0; z-index: 2147483647; padding: 1rem 2rem;
  background: #fff3cd; color: #332701; font: 1rem/1.5 sans-serif;
}
"""
COMMAND = '.st-key-command [data-testid="stText"] * { font: 0.9rem "Source Code Pro", monospace; }'


def navigation(starts: list[str]) -> str:
    """A rule before each of these pages, and no icons where the bar has no room for them."""
    first = ", ".join(f'[href$="/{path}"]' for path in starts)
    return f"""
[data-testid="stTopNavLinkContainer"]:has({first}) {{ border-left: {_RULE}; padding-left: 6px; margin-left: 4px; }}
[data-testid="stSidebarNavLinkContainer"]:has({first}) {{ border-top: {_RULE}; padding-top: 4px; margin-top: 4px; }}
@media (max-width: 1560px) {{
  [data-testid="stTopNavLink"] > :has([data-testid="stIconMaterial"]) {{ display: none; }}
}}
"""
