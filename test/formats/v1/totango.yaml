roles:
  lead: { isAdmin: true, teams: [Onboarding] }
