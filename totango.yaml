# yaml-language-server: $schema=schemas/config.schema.json
# The config for the example people in users/. `npm start` applies them to the sandbox.

# To manage a real tenant from this repository, replace those people first, then fill these in.
# tenant:
#   url: https://api.totango.com/api/v2/scim/services/235
# state:
#   branch: totango-state

safety:
  protected: [priya.raman@example.com]

roles:
  csm:
    title: Customer Success Manager
    license: [spark]
    teams: [Customer Success]

policy:
  domains: [example.com]
