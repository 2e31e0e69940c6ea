package io.referralgateway.flow.notice;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.PatientNoticeSettings;
import io.referralgateway.flow.privacy.ConsentCheck;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.RequestExtensions;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.need.NoticeWay;
import io.referralgateway.referral.need.RequestPart;
import io.referralgateway.referral.privacy.Part2Notice;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.PatientNoticeStore;
import io.referralgateway.store.referral.PatientStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.store.security.AuditTrail;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.springframework.stereotype.Component;

/**
 * Decides whether the patient herself may be told of a referral, and by which way. What the first
 * referral says holds for all that were passed on from it.
 */
@Component
public final class PatientGate {

  /** How she is reached. */
  public record Contact(
      Referral referral, Patient patient, NoticeWay way, String address, WakingHours hours) {

    /** The stand-in partner whose deliveries go that way. */
    public String standIn() {
      return way == NoticeWay.TEXT ? Partner.PATIENTS_BY_TEXT : Partner.PATIENTS_BY_EMAIL;
    }
  }

  private final Setup setup;
  private final Database database;
  private final ReferralStore referrals;
  private final PatientStore patients;
  private final ConsentCheck consents;
  private final PatientNoticeStore notices;
  private final AuditTrail audit;

  PatientGate(
      Setup setup,
      Database database,
      ReferralStore referrals,
      ConsentCheck consents,
      PatientNoticeStore notices,
      AuditTrail audit) {
    this.setup = setup;
    this.database = database;
    this.referrals = referrals;
    this.patients = referrals.patients();
    this.consents = consents;
    this.notices = notices;
    this.audit = audit;
  }

  /** Empty unless she has agreed, can be reached that way, and nothing forbids it. */
  public Optional<Contact> contact(String id) {
    if (!setup.settings().patientNotices().areOn()) {
      return Optional.empty();
    }
    List<Referral> chain = chain(id);
    List<Map.Entry<Referral, NoticeWay>> agreed =
        chain.stream()
            .flatMap(
                each ->
                    setup
                        .needTables(each.referrer())
                        .answers()
                        .wayIn(each.request().content())
                        .map(way -> Map.entry(each, way))
                        .stream())
            .toList();
    if (agreed.isEmpty()
        || agreed.stream().anyMatch(each -> each.getValue() == NoticeWay.NONE)
        || !allows(chain)
        || notices.hasOptedOut(keysOf(chain))) {
      return Optional.empty();
    }
    Referral stating = agreed.get(0).getKey();
    NoticeWay way = agreed.get(0).getValue();
    Patient patient = stating.request().content().patient();
    PatientNoticeSettings settings = setup.settings().patientNotices();
    ZoneId zone =
        setup
            .directory()
            .byId(stating.referrer())
            .map(partner -> partner.organisation().timeZone())
            .orElseGet(setup.settings()::zone);
    return PatientAddresses.of(patient, way)
        .findFirst()
        .filter(
            unused ->
                (way == NoticeWay.TEXT ? settings.text() != null : settings.email())
                    && birthDate(chain.get(chain.size() - 1)).length() == "2026-01-31".length())
        .map(
            address ->
                new Contact(
                    chain.get(chain.size() - 1),
                    patient,
                    way,
                    address,
                    WakingHours.of(CurrentValues.address(patient), zone)));
  }

  /**
   * What her page may show: the referral, and then those of its parts that she may be told of. None
   * if she may be told nothing.
   */
  public List<Referral> shown(String id) {
    List<Referral> chain = chain(id);
    if (chain.isEmpty() || !allows(chain)) {
      return List.of();
    }
    Referral referral = chain.get(chain.size() - 1);
    return Stream.concat(
            Stream.of(referral),
            referrals.standings(referral).parts().values().stream()
                .filter(part -> allows(List.of(part))))
        .toList();
  }

  /** It is final, and holds for her and for each address that these referrals have. */
  public void optOut(String actor, String id) {
    database.run(
        () -> {
          notices.optOut(keysOf(chain(id)));
          audit.changed(actor, "stopped the notices to its patient", id);
        });
  }

  public static String birthDate(Referral referral) {
    return Fhir.text(referral.request().content().patient().getBirthDateElement());
  }

  /** The first referral comes first. */
  private List<Referral> chain(String id) {
    return Stream.concat(
            referrals
                .links()
                .firstOrigin(id)
                .filter(origin -> origin.kind() == Origin.Kind.PASSED_ON)
                .stream()
                .flatMap(origin -> chain(origin.referralId()).stream()),
            referrals.byId(id).stream())
        .toList();
  }

  private boolean allows(List<Referral> chain) {
    Instant now = Instant.now();
    return chain.stream()
            .noneMatch(
                each ->
                    each.state() == State.ENTERED_IN_ERROR
                        || SecurityLabels.isRestricted(each.labels())
                        || Part2Notice.appliesTo(each)
                        || consents.gapIn(each, now).isPresent()
                        || new RequestPart(each.request(), setup.needTables(each.referrer()))
                            .forbidsNotices())
        && patients.referralsOf(patientIds(chain)).stream()
            .flatMap(id -> referrals.byId(id).stream())
            .noneMatch(PatientGate::forbidsContact);
  }

  /** A death, or "do not contact", on any referral of hers. */
  private static boolean forbidsContact(Referral referral) {
    Content content = referral.request().content();
    return content.hasCode(RequestExtensions.NO_CONTACT)
        || !Fhir.text(content.patient().getDeceased()).matches("false|");
  }

  private List<String> keysOf(List<Referral> chain) {
    return Stream.concat(
            patientIds(chain).stream(),
            chain.stream()
                .map(each -> each.request().content().patient())
                .flatMap(
                    patient ->
                        Arrays.stream(NoticeWay.values())
                            .flatMap(way -> PatientAddresses.of(patient, way))))
        .distinct()
        .toList();
  }

  private List<String> patientIds(List<Referral> chain) {
    return patients.idsLinkedWith(patients.ofReferral(chain.get(0).id()).orElseThrow());
  }
}
