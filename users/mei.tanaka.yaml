# yaml-language-server: $schema=../schemas/user.schema.json
userName: mei.tanaka@example.com
externalId: "00152"
name:
  givenName: Mei
  familyName: Tanaka
role: csm
managerEmail: marcus.webb@example.com
teams: [Americas]
