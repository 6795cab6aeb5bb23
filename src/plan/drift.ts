import type { Config } from "../model/config.ts";
import type { Drift } from "../model/drift.ts";
import type { State } from "../model/state.ts";
import { byUserName } from "../model/text.ts";
import { type FieldName, type Listing, PROFILE_FIELDS } from "../model/user.ts";
import { findDifferences } from "./findings.ts";

export function findDrift(state: State, listing: Listing, config: Config): Drift {
  const ignored = new Set(config.ignore);
  const managed = [...state.users].filter(([userName]) => !ignored.has(userName));
  const isManaged = (field: FieldName) => managed.some(([, recorded]) => recorded[field] !== undefined);
  return {
    hasState: state.serial > 0,
    findings: findDifferences(state, listing, config),
    unmanaged: [...listing.users.values()]
      .filter(
        ({ userName, fields }) => fields.isActive !== false && !state.users.has(userName) && !ignored.has(userName),
      )
      .map(({ userName, fields }) => ({ userName, isAdmin: fields.isAdmin === true }))
      .sort((a, b) => Number(b.isAdmin) - Number(a.isAdmin) || byUserName(a, b)),
    unobservable: [...PROFILE_FIELDS, "isActive" as const].filter(
      (field) => !listing.visible.has(field) && isManaged(field),
    ),
  };
}
