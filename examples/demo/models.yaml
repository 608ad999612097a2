# On a mock route each agent task gives its mockOutput. docs/demos.md shows how to use a real model.
models:
  providers:
    none: {type: mock}
  routes:
    claims:
      description: Reads claims, which hold personal data.
      provider: none
