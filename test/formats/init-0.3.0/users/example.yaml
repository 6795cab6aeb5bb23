# yaml-language-server: $schema=../schemas/user.schema.json
# This address only ever reaches the sandbox. Copy the file for a real person, and delete it when you like.
userName: example.person@example.com
name:
  givenName: Example
  familyName: Person
title: Customer Success Manager
license: [spark]
