// Remembers the token of the visitor's work: for this tab, and among the latest ones for a tab that is opened later.
// It stays out of the address, which people share, and out of cookies, which every port of a host would get.

const NAME = "dcent-work";
const MOST_TOKENS = 20;
const HINT_SECONDS = 2 * 24 * 3600;

// A browser may forbid storage. Then work lasts only as long as the connection.
function stores() {
  try {
    return [sessionStorage, localStorage];
  } catch {
    return [];
  }
}

export default function ({ data, setStateValue }) {
  const [own, shared] = stores();
  const [tab = null, all = null] = stores().map((store) => store.getItem(NAME));
  const others = (all?.split(" ") ?? []).filter((token) => token !== (data.token ?? tab));
  if (data.token) {
    own?.setItem(NAME, data.token);
    shared?.setItem(NAME, [data.token, ...others].slice(0, MOST_TOKENS).join(" "));
    // It tells the server no more than to wait for a token before it shows an empty page.
    document.cookie = `${data.hint}=1; max-age=${HINT_SECONDS}; path=/; SameSite=Strict`;
  } else if (data.question) {
    if (tab || all || data.waits) setStateValue("answer", { question: data.question, tab, all });
  } else if (tab) {
    own.removeItem(NAME);
    if (others.length) shared.setItem(NAME, others.join(" "));
    else shared.removeItem(NAME);
  }
}
