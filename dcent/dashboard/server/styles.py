"""Styles that reach into Streamlit's own markup. A selector that a release drops costs only looks."""

PAGE = """
[data-testid="stMainBlockContainer"] { padding: 4.2rem 2rem 2rem; }
[data-testid="stElementContainer"]:has(#dcent-page, #dcent-preload) { display: none; }
[data-testid="stAlertContainer"] { padding-block: 0.5rem; }
[data-testid="stLayoutWrapper"]:has(> [data-testid="stVerticalBlock"]:empty) { display: none; }
/* The help of a button in the first row opens over the navigation, and would take its clicks. */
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
