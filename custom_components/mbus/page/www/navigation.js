// The ways from this page to Home Assistant's own.

export const INTEGRATION_PAGE = "/config/integrations/integration/mbus";
export const RADIO_METER = "wireless_meter"; // Its type of subentry.
const [TRIES, PAUSE] = [50, 200];

/**
 * Open "Add wireless meter" with a meter chosen. That dialog has no address, so its button on the
 * integration's page is pressed. Where that is not found, `hint` asks the person to press it.
 */
export async function addMeter(hass, identity, hint) {
  await hass.callWS({ type: "mbus/preselect", identity });
  history.pushState(null, "", INTEGRATION_PAGE);
  window.dispatchEvent(new CustomEvent("location-changed"));
  for (let tried = 0; tried < TRIES && location.pathname === INTEGRATION_PAGE; tried++) {
    await new Promise((resolve) => setTimeout(resolve, PAUSE));
    const button = findButton(document);
    if (button) return button.click();
  }
  const notice = new CustomEvent("hass-notification", { detail: { message: hint } });
  document.querySelector("home-assistant").dispatchEvent(notice);
}

function findButton(root) {
  for (const each of root.querySelectorAll("*")) {
    if (each.flowType === RADIO_METER && !each.disabled) return each;
    const inner = each.shadowRoot && findButton(each.shadowRoot);
    if (inner) return inner;
  }
  return null;
}
