import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: [".venv/"] },
  js.configs.recommended,
  {
    files: ["**/static/**/*.js"],
    languageOptions: {
      globals: { ...globals.browser, L: "readonly", SwaggerUIBundle: "readonly" }, // L is Leaflet
    },
    rules: {
      eqeqeq: ["error", "smart"],
      "no-unused-private-class-members": "off", // it does not count `??=` as a use
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
