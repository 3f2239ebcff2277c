// A wall display is never touched: keep its screen on and its sign-in from running out.
const RENEW_MS = 3600 * 1000;

export function stayAwake() {
  // The browser gives the lock only over HTTPS or on loopback, and takes it from a hidden page.
  const lockScreen = () => navigator.wakeLock?.request("screen").catch(() => null);
  lockScreen();
  document.addEventListener("visibilitychange", lockScreen);
  const renew = () => fetch(location.pathname, { method: "HEAD", redirect: "manual", cache: "no-store" });
  setInterval(() => renew().catch(() => null), RENEW_MS); // the headline reports a lost connection
}
