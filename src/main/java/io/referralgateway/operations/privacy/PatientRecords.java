package io.referralgateway.operations.privacy;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.store.Page;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.operations.ErasureStore;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.patient.UnfiledMessages;
import io.referralgateway.store.patient.WithdrawalStore;
import io.referralgateway.store.referral.PatientStore;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.store.security.AuditTrail;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/** Finds patients, and gathers what is held about one. */
@Component
public final class PatientRecords {
  /** One person in a list, with all her referrals. */
  public record Found(String id, String name, String birthDate, List<String> referrals) {}

  private final Database database;
  private final PatientStore patients;
  private final ReferralSearch referrals;
  private final MessageSearch messages;
  private final UnfiledMessages unfiled;
  private final DeliveryStore deliveries;
  private final WithdrawalStore withdrawals;
  private final ErasureStore erasures;
  private final DisclosureStore disclosures;

  PatientRecords(
      Database database,
      PatientStore patients,
      ReferralSearch referrals,
      MessageSearch messages,
      UnfiledMessages unfiled,
      DeliveryStore deliveries,
      WithdrawalStore withdrawals,
      ErasureStore erasures,
      DisclosureStore disclosures) {
    this.database = database;
    this.patients = patients;
    this.referrals = referrals;
    this.messages = messages;
    this.unfiled = unfiled;
    this.deliveries = deliveries;
    this.withdrawals = withdrawals;
    this.erasures = erasures;
    this.disclosures = disclosures;
  }

  /** Those of a page of the referrals that these words find. */
  public Page<Found> search(String actor, String words, String position, int size) {
    Page<ReferralSearch.Row> page =
        referrals.all(
            new ReferralSearch.Criteria(words, "", Set.of(), TimeSpan.ALWAYS, null),
            position,
            size);
    return new Page<>(
        listed(actor, page.rows().stream().map(ReferralSearch.Row::patientId)), page.next());
  }

  /** It also finds somebody whose referrals are gone, and who then has no name. */
  public List<Found> withRecordNumber(String actor, String number) {
    return listed(actor, patients.withNumber(number).stream());
  }

  /** Those who may be the same person, for somebody to confirm. */
  public List<PatientStore.Member> suggestions(String actor, PatientRecord record) {
    List<PatientStore.Member> found =
        record.members().stream()
            .flatMap(member -> patients.resembling(member.identity()).stream())
            .filter(other -> !record.ids().contains(other.id()))
            .distinct()
            .toList();
    listed(actor, found.stream().map(PatientStore.Member::id));
    return found;
  }

  /**
   * {@code thorough} also looks into the old messages that no longer wait, which may take a while.
   */
  public Optional<PatientRecord> byId(String id, boolean thorough) {
    return Optional.of(patients.linkedWith(id))
        .filter(members -> !members.isEmpty())
        .map(members -> with(members, unfiled.of(members, thorough)));
  }

  /**
   * The same as it stands now, without searching the messages again. Within a write, it locks her
   * and her referrals.
   */
  PatientRecord again(PatientRecord earlier) {
    return with(patients.linkedWith(earlier.id()), earlier.unfiledIds());
  }

  /** Records that somebody is about to be shown it. */
  public void recordRead(String actor, String action, PatientRecord record) {
    database.run(
        () -> {
          new AuditTrail(database).aboutPatient(actor, action, record.id());
          disclosures.listed(
              DisclosureStore.Reader.inConsole(actor),
              "saw it on its patient's page",
              record.referralIds());
        });
  }

  public List<DisclosureStore.Entry> disclosures(
      String actor, PatientRecord record, TimeSpan span) {
    new AuditTrail(database).aboutPatient(actor, "read the list of disclosures", record.id());
    return disclosures.of(record.ids(), record.unfiledIds()).stream()
        .filter(each -> !each.time().isBefore(span.from()) && each.time().isBefore(span.until()))
        .toList();
  }

  private PatientRecord with(List<PatientStore.Member> members, List<String> messageIds) {
    List<String> ids = members.stream().map(PatientStore.Member::id).toList();
    patients.referralsOf(ids).forEach(database::lockReferral);
    List<ReferralSearch.Row> rows = referrals.ofPatients(ids);
    return new PatientRecord(
        members,
        rows,
        messageIds.stream()
            .flatMap(id -> messages.byId(id).stream())
            .filter(row -> row.referralId().isEmpty())
            .toList(),
        rows.stream()
            .flatMap(row -> deliveries.ofReferral(row.id()).stream())
            .filter(each -> !each.status().hasEnded())
            .toList(),
        withdrawals.of(ids),
        erasures.of(ids));
  }

  @CanIgnoreReturnValue
  private List<Found> listed(String actor, Stream<String> patientIds) {
    List<Found> found =
        patientIds
            .distinct()
            .map(patients::idsLinkedWith)
            .filter(ids -> !ids.isEmpty())
            .distinct()
            .map(
                ids -> {
                  List<ReferralSearch.Row> rows = referrals.ofPatients(ids);
                  return new Found(
                      ids.get(0),
                      rows.isEmpty() ? "" : rows.get(0).patient(),
                      rows.isEmpty() ? "" : rows.get(0).birthDate(),
                      rows.stream().map(ReferralSearch.Row::id).toList());
                })
            .toList();
    disclosures.listed(
        DisclosureStore.Reader.inConsole(actor),
        "saw its patient in a list",
        found.stream().flatMap(each -> each.referrals().stream().limit(1)).toList());
    return found;
  }
}
