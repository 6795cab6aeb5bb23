version: 2
updates:
  - package-ecosystem: npm
    directory: /
    schedule: { interval: weekly }
    # These libraries run next to the Totango token, so a new version waits until others have tried it.
    cooldown: { default-days: 7 }
    groups:
      bundled: { dependency-type: production, update-types: [minor, patch] }
      development: { dependency-type: development, update-types: [minor, patch] }

  - package-ecosystem: github-actions
    directory: /
    schedule: { interval: weekly }
    cooldown: { default-days: 7 }
