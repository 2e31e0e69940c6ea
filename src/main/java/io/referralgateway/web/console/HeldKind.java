package io.referralgateway.web.console;

import io.referralgateway.operations.AdministratorActions;
import java.util.List;
import java.util.Set;

/** What the held page says of each kind of item, and what it offers to do with one. */
public record HeldKind(
    String key, String label, String meaning, Set<AdministratorActions.Action> actions) {
  static final List<HeldKind> ALL =
      List.of(
          new HeldKind(
              "no-recipient",
              "No recipient",
              "The referral was taken, but names no recipient that the gateway knows. It goes"
                  + " nowhere until you choose one.",
              Set.of(
                  AdministratorActions.Action.ROUTE,
                  AdministratorActions.Action.REPROCESS,
                  AdministratorActions.Action.DISMISS)),
          new HeldKind(
              "held",
              "Not delivered",
              "The gateway has stopped trying. Retry once the cause is mended, or process the"
                  + " request again after fixing a mapping.",
              Set.of(
                  AdministratorActions.Action.RETRY,
                  AdministratorActions.Action.REPROCESS,
                  AdministratorActions.Action.DISMISS)),
          new HeldKind(
              "to-read",
              "To read",
              "This mail or file has nothing that the gateway can read, and may be a referral. Open"
                  + " it, and then make a referral of it or dismiss it.",
              Set.of(AdministratorActions.Action.REPROCESS, AdministratorActions.Action.DISMISS)),
          new HeldKind(
              "refused",
              "Refused",
              "The message was not taken. Its sender can send a corrected one, or you can fix a"
                  + " mapping or a setting and process it again.",
              Set.of(AdministratorActions.Action.REPROCESS, AdministratorActions.Action.DISMISS)),
          new HeldKind(
              "retrying",
              "Still trying",
              "The last try failed. The gateway keeps trying by itself.",
              Set.of(AdministratorActions.Action.RETRY)),
          new HeldKind(
              "polling",
              "Cannot be read",
              "The gateway does not learn what has happened there. It keeps trying, and catches up"
                  + " by itself once the cause is mended.",
              Set.of(AdministratorActions.Action.RETRY)));

  public boolean offers(String action) {
    return actions.stream().anyMatch(each -> each.name().equalsIgnoreCase(action));
  }
}
