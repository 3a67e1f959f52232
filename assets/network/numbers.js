// Numbers as the view writes them.

export const formatCount = (count) => count.toLocaleString("en-US");

export const formatRho = (value) => value.toFixed(2).replace("-", "−");

export const formatSigned = (value) => (value >= 0.005 ? "+" : "") + formatRho(Math.abs(value) < 0.005 ? 0 : value);

export const countOf = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

// As `tested` in dcent/figures/text.py.
export const formatQ = (q) => (q < 1e-300 ? "q < 1e-300" : `q = ${Number(q.toPrecision(2))}`);
