// In the C locale some browsers give a language tag that is not one, and uPlot would fail to load.
try {
  Intl.getCanonicalLocales(navigator.language);
} catch {
  Object.defineProperty(navigator, "language", { value: "en" });
}
