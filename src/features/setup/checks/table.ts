// All that `doctor` checks and `setup` does, in the order of both.

import { checkActionsPolicy, checkWorkflowsListed, requireActionsPolicy } from "./actions.ts";
import { checkAlerts } from "./alerts.ts";
import {
  checkConfig,
  checkOtherTenants,
  checkProtection,
  checkState,
  checkUserFiles,
  requireConfig,
} from "./config.ts";
import { checkDefaultBranch } from "./default-branch.ts";
import { checkEnvironments, limitImportEnvironment } from "./environment.ts";
import { importPeople } from "./first-import.ts";
import { pushFiles, requireGitIdentity } from "./first-push.ts";
import { allowPullRequests, checkForms } from "./forms.ts";
import { checkAccess, checkRepository, requireAdmin, requireContents } from "./repository.ts";
import { onGitHub, type Row } from "./row.ts";
import { protectDefaultBranch, protectStateBranch, restrictStateWriters } from "./rulesets.ts";
import {
  checkEnvironmentSecrets,
  checkOrganisationSecrets,
  checkOwnCredentials,
  checkRepositorySecrets,
  storeToken,
} from "./secret.ts";
import { checkStateBranch } from "./state-branch.ts";
import { addStateKey, checkOtherKeys } from "./state-key.ts";
import { checkCredentials, checkFields, checkReads, requireToken } from "./tenant.ts";
import { checkApplyJobs, checkWorkflowFiles, requireSameVersion } from "./workflows.ts";

export const TABLE: Row[] = [
  { name: "config", check: checkConfig, precondition: requireConfig },
  { name: "config", check: checkOtherTenants },
  // The imported files are not in the clone yet.
  { name: "user files", check: checkUserFiles, isEarlyAfterSetup: true },
  { name: "protection", check: checkProtection },
  { name: "state", check: checkState },

  { name: "credentials", check: checkCredentials, precondition: requireToken, needsTotango: true },
  { name: "reads", check: checkReads, needsTotango: true },
  // The probe, which `setup` recommends next, says more about them.
  { name: "fields", check: checkFields, isEarlyAfterSetup: true },

  { name: "git", precondition: requireGitIdentity },
  { name: "github", check: onGitHub(checkRepository), precondition: onGitHub(checkRepository) },
  { name: "github", check: checkAccess, precondition: onGitHub(requireAdmin) },
  { name: "github", precondition: onGitHub(requireContents) },

  // The first fix, so that nothing is pushed if the token has no safe place.
  { name: "environment", check: onGitHub(checkEnvironments), fix: storeToken },
  { name: "environment", check: onGitHub(checkEnvironmentSecrets), fix: limitImportEnvironment },
  { name: "environment", check: checkOwnCredentials },
  { name: "environment", check: onGitHub(checkRepositorySecrets) },
  { name: "environment", check: onGitHub(checkOrganisationSecrets) },
  { name: "deploy keys", check: onGitHub(checkOtherKeys), fix: addStateKey },

  // Before the rulesets, which would refuse the push.
  { name: "workflow", check: checkWorkflowFiles, precondition: requireSameVersion, fix: pushFiles },
  { name: "workflow", check: onGitHub(checkActionsPolicy), precondition: onGitHub(requireActionsPolicy) },
  { name: "workflow", check: onGitHub(checkWorkflowsListed) },
  { name: "workflow", check: checkApplyJobs },

  { name: "default branch", check: onGitHub(checkDefaultBranch), fix: protectDefaultBranch },
  { name: "state branch", check: onGitHub(checkStateBranch), fix: protectStateBranch },
  { name: "state branch", fix: restrictStateWriters },
  { name: "forms", check: onGitHub(checkForms), fix: allowPullRequests },
  { name: "alerts", check: checkAlerts },
  { name: "import", fix: importPeople },
];
