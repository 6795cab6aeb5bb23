# Labels and descriptions can be reworded. Keep the ids.
name: "Totango: add or change someone"
description: Give a new colleague an account, or change someone's title, licence, teams or manager.
title: Add or change someone in Totango
body:
  - type: markdown
    attributes:
      value: To change someone, give their address and only what is new. An empty answer changes nothing.
  - type: input
    id: userName
    attributes:
      label: Email address of the person to add or change
      description: The address that they log in to Totango with.
      placeholder: ana@example.com
    validations:
      required: true
  - type: input
    id: givenName
    attributes:
      label: First name
  - type: input
    id: familyName
    attributes:
      label: Last name
  - type: input
    id: title
    attributes:
      label: Job title
  - type: input
    id: role
    attributes:
      label: Role
      description: One of the roles in totango.yaml, if you use them. A role can supply the title, licence, teams and manager.
  - type: dropdown
    id: license
    attributes:
      label: Licence
      description: Someone new needs one, unless their role supplies it.
      options:
        - Practitioner
        - Contributor
  - type: input
    id: teams
    attributes:
      label: Teams
      description: All of their teams, with commas between them. They leave any that you do not list, except their role's.
      placeholder: EMEA, Onboarding
  - type: input
    id: managerEmail
    attributes:
      label: Email address of their manager
  - type: input
    id: startsOn
    attributes:
      label: First day with access
      description: For someone new who should not have access straight away.
      placeholder: YYYY-MM-DD
  - type: input
    id: endsOn
    attributes:
      label: Last day with access
      description: For a contractor, say. Their access ends by itself after this day. To remove a last day, write none.
      placeholder: YYYY-MM-DD
