// The small panel that tells the user what to do while a round trip is recorded.

export const PANEL_TAG = 'wcause-recorder';

const STYLE = `
  :host { all: initial; position: fixed; right: 16px; bottom: 16px; z-index: 2147483647 }
  div { padding: 10px 14px; border-radius: 8px; background: #1b2029; color: #fff;
        font: 13px/1.5 system-ui, sans-serif; box-shadow: 0 2px 12px #0006 }
  p { margin: 0 0 8px; max-width: 270px }
  p::before { content: '● '; color: #ff6b78 }
  button { margin-right: 8px; padding: 4px 12px; border: 0; border-radius: 5px; font: inherit;
           background: #3b4352; color: inherit; cursor: pointer }
  button:last-child { background: #1a5fd0 }`;

/** Built without markup or a <style>, which the page's security policy might refuse. */
export function showPanel(buttons: Record<string, () => void>): void {
  const host = document.createElement(PANEL_TAG);
  const root = host.attachShadow({ mode: 'open' });
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLE);
  root.adoptedStyleSheets = [sheet];

  const box = root.appendChild(document.createElement('div'));
  box.appendChild(document.createElement('p')).textContent =
    'Recording. Go through the app and back to where you began, then press Done.';
  for (const [label, action] of Object.entries(buttons)) {
    const button = box.appendChild(document.createElement('button'));
    button.textContent = label;
    button.addEventListener('click', action);
  }
  // The app must not take these for clicks outside its menus, nor lose the focus to them.
  box.addEventListener('mousedown', (event) => event.preventDefault());
  for (const type of ['pointerdown', 'pointerup', 'mousedown', 'mouseup', 'click']) {
    box.addEventListener(type, (event) => event.stopPropagation());
  }
  document.documentElement.append(host);
}
