# Labels and descriptions can be reworded. Keep the ids.
name: "Totango: someone is leaving"
description: End someone's access, now or after their last day.
title: Offboard someone from Totango
body:
  - type: markdown
    attributes:
      value: In an emergency, do not use this form. Have someone with write access run "Totango cut someone off now", under Actions.
  - type: input
    id: userName
    attributes:
      label: Email address of the person who is leaving
      description: The address that they log in to Totango with.
      placeholder: ana@example.com
    validations:
      required: true
  - type: input
    id: endsOn
    attributes:
      label: Their last day with access
      description: If you leave this empty, their access ends as soon as the request is merged.
      placeholder: YYYY-MM-DD
  - type: input
    id: reportsTo
    attributes:
      label: Email address of the new manager of their reports
      description: Only if anyone reports to them. The reports move as soon as the request is merged.
  - type: input
    id: reason
    attributes:
      label: Why their access ends
      description: Optional. It is kept in their file, where everyone who can see this repository can read it.
      placeholder: Contract ended
