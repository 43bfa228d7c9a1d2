// Tells what the user did from what the app did, for events that either can bring about.
import { getOwnPropertyDescriptor, instanceTest, scope, uncurry } from '../core/pristine';

const isUiEvent = instanceTest('UIEvent');
const getDevice =
  scope.UIEvent && getOwnPropertyDescriptor(scope.UIEvent.prototype, 'sourceCapabilities')?.get;
const deviceOf = getDevice && uncurry(getDevice);

/** Chromium names the device whose press or key has moved the focus. */
export function isFromDevice(event: Event): boolean {
  return deviceOf !== undefined && isUiEvent(event) && deviceOf(event) !== null;
}
