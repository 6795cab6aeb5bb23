# yaml-language-server: $schema=schemas/config.schema.json

# Totango shows the URL under Settings > User Management > Totango Users > General Settings.
tenant:
  url: https://api.totango.com/api/v2/scim/services/235

state:
  branch: totango-state # The record of what was applied. The first apply makes this branch.

safety:
  protected: [] # Never deactivated or demoted. List the owner of your Totango token here.

timezone: UTC # For startsOn and endsOn.
