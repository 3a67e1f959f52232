// A button that copies the text it is given. Browsers keep the clipboard from pages that are neither local nor https.

export default function ({ data, parentElement }) {
  const button = parentElement.querySelector("button");
  button.textContent = data.label;
  button.onblur = () => (button.textContent = data.label);
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(data.text);
      button.textContent = "Copied";
    } catch {
      button.textContent = "The browser refused: select the text to copy it";
    }
  };
}
