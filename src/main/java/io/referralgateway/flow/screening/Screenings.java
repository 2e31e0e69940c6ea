package io.referralgateway.flow.screening;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.ImmutableMap;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.need.RequestNeeds;
import io.referralgateway.referral.need.Screening;
import io.referralgateway.referral.privacy.ConsentTerms;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.patient.WithdrawalStore;
import io.referralgateway.store.referral.NeedStore;
import io.referralgateway.store.referral.PatientStore;
import io.referralgateway.store.referral.ScreeningStore;
import io.referralgateway.store.security.AuditTrail;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.stereotype.Component;

/**
 * Keeps a screening at its desk, and decides what that desk may see of it. A hub gets one only
 * where it could get the same as a referral.
 */
@Component
public final class Screenings {

  /**
   * A screening as its desk may see it.
   *
   * @param asRequest its content, in the shape of a referral from its sender to its desk
   */
  public record Shown(ScreeningStore.Row row, Referral asRequest, List<String> needs) {}

  private final Setup setup;
  private final Database database;
  private final ScreeningStore store;
  private final PatientStore patients;
  private final WithdrawalStore withdrawals;
  private final NeedStore needs;
  private final AuditTrail audit;

  Screenings(
      Setup setup,
      Database database,
      ScreeningStore store,
      PatientStore patients,
      WithdrawalStore withdrawals,
      NeedStore needs,
      AuditTrail audit) {
    this.setup = setup;
    this.database = database;
    this.store = store;
    this.patients = patients;
    this.withdrawals = withdrawals;
    this.needs = needs;
    this.audit = audit;
  }

  /** Within the commit of its message. */
  public void take(IncomingMessage incoming, Content sent, Instant now) {
    Partner sender = setup.directory().byId(incoming.partner()).orElseThrow();
    if (!sender.refers()) {
      throw new Refusal(
          Refusal.Kind.FORBIDDEN_RECIPIENT,
          "nobody could act on this screening, since " + sender.key("refers-to") + " is not set");
    }
    store
        .add(
            incoming.id(),
            sender.id(),
            requireNonNullElse(sender.referring().screeningsTo(), sender.id()),
            Screening.of(sent, setup.needTables(sender.id())),
            now)
        .filter(row -> !mayStay(row))
        .ifPresent(row -> store.returnToSender(row.id()));
  }

  public List<Shown> waitingAt(String desk, String after, int most) {
    return store.waitingAt(desk, after, most).stream().flatMap(row -> shown(row).stream()).toList();
  }

  public Optional<Shown> shownAt(String desk, String id) {
    return store.byId(id).filter(row -> row.desk().equals(desk)).flatMap(this::shown);
  }

  /**
   * Within the commit of a referral that a person has made for one of its needs. The last of them
   * closes it.
   *
   * @throws Refusal if a colleague has come first
   */
  public void confirm(String desk, String id, String need, Referral made) {
    Shown shown =
        shownAt(desk, id)
            .filter(found -> !found.row.closed() && !found.row.made().containsKey(need))
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.CONFLICT, "somebody has already dealt with this need"));
    Map<String, String> all =
        ImmutableMap.<String, String>builder()
            .putAll(shown.row.made())
            .put(need, made.id())
            .buildOrThrow();
    store.saveMade(id, all);
    needs.markPart(made, need);
    patients.link(patients.ofReferral(made.id()).orElseThrow(), shown.row.patientId());
    if (all.keySet().containsAll(shown.needs)
        && !shown.asRequest.request().content().hasList("note")) {
      store.close(id, Instant.now());
    }
  }

  public void close(String actor, Shown shown) {
    database.run(
        () -> {
          store.close(shown.row.id(), Instant.now());
          audit.aboutPatient(
              actor, "closed the screening " + shown.row.id(), shown.row.patientId());
        });
  }

  private Optional<Shown> shown(ScreeningStore.Row row) {
    if (!mayStay(row)) {
      database.run(() -> store.returnToSender(row.id()));
      return Optional.empty();
    }
    Referral whole = asRequest(row);
    Referral given = setup.part2Notice().onRequest(whole, whole);
    Referral shown =
        row.desk().equals(row.sender())
            ? given
            : setup
                .directory()
                .recipientOf(whole)
                .map(hub -> setup.disclosureTo(hub).of(whole, new Remarks()))
                .orElseThrow();
    return Optional.of(
        new Shown(
            row,
            shown,
            new RequestNeeds(shown.request().content().view(), setup.needTables(row.sender()))
                .asked()));
  }

  private boolean mayStay(ScreeningStore.Row row) {
    if (row.desk().equals(row.sender())) {
      return true;
    }
    Referral whole = asRequest(row);
    ConsentTerms terms = ConsentTerms.of(whole);
    Instant now = Instant.now();
    return setup
            .directory()
            .byId(row.sender())
            .filter(sender -> sender.lists(row.desk()))
            .isPresent()
        && setup
            .directory()
            .byId(row.desk())
            .filter(
                hub ->
                    (!hub.receiving().requiresConsent() || row.content().hasConsent(now))
                        && (setup.disclosureTo(hub).allowsRestricted()
                            || !SecurityLabels.isRestricted(whole.labels())))
            .isPresent()
        && terms.gap(row.at(), now).isEmpty()
        && withdrawals.of(patients.idsLinkedWith(row.patientId())).stream()
            .noneMatch(each -> each.covers(whole) && !terms.isGivenAfter(each.liftedAfter(), now));
  }

  private static Referral asRequest(ScreeningStore.Row row) {
    return Referral.open(
        row.id(),
        row.sender(),
        row.desk(),
        new PlacerId("", ""),
        Request.of(row.content()),
        row.at());
  }
}
