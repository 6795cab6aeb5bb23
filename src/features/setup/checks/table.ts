// All that `doctor` checks and `setup` does, in the order of both.
import { checkAlerts } from "./alerts.ts";
import { checkDefaultBranch, checkStateBranch } from "./branch-rules.ts";
import { checkConfig, checkProtection, checkState, checkUserFiles, requireConfig } from "./config.ts";
import { checkEnvironments } from "./environment.ts";
import { importPeople } from "./first-import.ts";
import { pushFiles, requireGitIdentity } from "./first-push.ts";
import { allowPullRequests, checkForms } from "./forms.ts";
import { checkAccess, checkActionsEnabled, checkRepository, requireAdmin } from "./repository.ts";
import { onGitHub, type Row } from "./row.ts";
import { protectDefaultBranch, protectStateBranch } from "./rulesets.ts";
import { checkEnvironmentSecrets, checkOrganisationSecrets, checkRepositorySecrets, storeToken } from "./secret.ts";
import { checkCredentials, checkFields, checkReads, requireToken } from "./tenant.ts";
import { checkApplyEnabled, checkApplyJobs, checkWorkflowFiles, requireSameVersion } from "./workflows.ts";

export const TABLE: Row[] = [
  { name: "config", check: checkConfig, precondition: requireConfig },
  // The imported files are not in the clone yet.
  { name: "user files", check: checkUserFiles, isEarlyAfterSetup: true },
  { name: "protection", check: checkProtection },
  { name: "state", check: checkState },

  { name: "credentials", check: checkCredentials, precondition: requireToken },
  { name: "reads", check: checkReads },
  // The probe, which `setup` recommends next, says more about them.
  { name: "fields", check: checkFields, isEarlyAfterSetup: true },

  { name: "git", precondition: requireGitIdentity },
  { name: "github", check: onGitHub(checkRepository), precondition: onGitHub(checkRepository) },
  { name: "github", check: checkAccess, precondition: onGitHub(requireAdmin) },

  // The first fix, so that nothing is pushed if the token has no safe place.
  { name: "environment", check: onGitHub(checkEnvironments), fix: storeToken },
  { name: "environment", check: onGitHub(checkEnvironmentSecrets) },
  { name: "environment", check: onGitHub(checkRepositorySecrets) },
  { name: "environment", check: onGitHub(checkOrganisationSecrets) },

  // Before the rulesets, which would refuse the push.
  { name: "workflow", check: checkWorkflowFiles, precondition: requireSameVersion, fix: pushFiles },
  { name: "workflow", check: onGitHub(checkActionsEnabled), precondition: onGitHub(checkActionsEnabled) },
  { name: "workflow", check: onGitHub(checkApplyEnabled) },
  { name: "workflow", check: checkApplyJobs },

  { name: "default branch", check: onGitHub(checkDefaultBranch), fix: protectDefaultBranch },
  { name: "state branch", check: onGitHub(checkStateBranch), fix: protectStateBranch },
  { name: "forms", check: onGitHub(checkForms), fix: allowPullRequests },
  { name: "alerts", check: checkAlerts },
  { name: "import", fix: importPeople },
];
