import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: [".venv*/", "build/", "dist/", "results/", "site/"] },
  js.configs.recommended,
  {
    // Plain scripts that share one page. Each says what it takes from the others, and gives them.
    files: ["eua/**/*.js"],
    languageOptions: { sourceType: "script", globals: { ...globals.browser, L: "readonly" } },
    rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" },
  },
  { files: ["tests/**/*.mjs"], languageOptions: { globals: globals.node } },
];
