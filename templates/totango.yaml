# yaml-language-server: $schema=schemas/config.schema.json

# Totango shows the URL under Settings > User Management > Totango Users > General Settings.
# tenant:
#   url: https://api.totango.com/api/v2/scim/services/235

state:
  branch: totango-state # The record of what was applied. The first apply makes this branch.

safety:
  protected: [] # Never deactivated or demoted. The owner of your Totango token belongs here.
  requireApproval: true # Access and admin rights need a second person's approval. Set it to false only if you work alone.

timezone: UTC # For start and end dates. After a change, `init --upgrade` moves the workflows' schedules.

alerts:
  assignees: [] # The GitHub users who are told when a job fails.

policy:
  unmanaged: forbid # An active account in Totango that has no file here counts as drift.
  # Rules that every pull request must meet. To use one, remove its # and put in your own values.
  # domains: [example.com]
  # teams: [EMEA, Americas]
  # seats: { spark: 50, zoe: 200 }
  # maxAdmins: 5
