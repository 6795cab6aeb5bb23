# Labels and descriptions can be reworded. Keep the ids.
name: "Totango: admin rights for a while"
description: Make someone a global admin until a date. After it they keep their usual access.
title: Temporary admin rights in Totango
body:
  - type: input
    id: userName
    attributes:
      label: Email address of the person who needs admin rights
      description: The address that they log in to Totango with.
      placeholder: ana@example.com
    validations:
      required: true
  - type: input
    id: adminUntil
    attributes:
      label: Last day as an admin
      description: The rights begin as soon as the request is merged, and end by themselves after this day.
      placeholder: YYYY-MM-DD
    validations:
      required: true
  - type: textarea
    id: reason
    attributes:
      label: Why they need admin rights
      description: Whoever approves the request will read this.
    validations:
      required: true
