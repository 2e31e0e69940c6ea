package io.referralgateway.store.referral;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PatientMatch;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Progress;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.need.NeedStandings;
import io.referralgateway.referral.privacy.ConsentTerms;
import io.referralgateway.referral.privacy.Part2Notice;
import io.referralgateway.referral.privacy.PatientIdentity;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.Packed;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.database.SearchDigests;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Patient;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/** Referrals, with every revision of their request and every step of their history. */
@Component
public final class ReferralStore {
  private static final int LONGEST_OUTCOME = 100;

  private final Database database;
  private final JdbcClient sql;
  private final Encryption encryption;
  private final SearchDigests digests;
  private final ReferralIndex index;
  private final PatientStore patients;

  public ReferralStore(Database database) {
    this.database = database;
    this.sql = database.sql();
    this.encryption = database.encryption();
    this.digests = database.digests();
    this.index = new ReferralIndex(database);
    this.patients = new PatientStore(database);
  }

  public Optional<Referral> byId(String id) {
    return asOf(id, Integer.MAX_VALUE);
  }

  /** The referral as it stood after that step. */
  public Optional<Referral> asOf(String id, int step) {
    database.lockReferral(id);
    return read(id, step);
  }

  private Optional<Referral> read(String id, int step) {
    List<Step> history =
        sql.sql("SELECT * FROM step WHERE referral_id = ? AND number <= ? ORDER BY number")
            .params(id, step)
            .query((row, n) -> step(row))
            .list();
    if (history.isEmpty()) {
      return Optional.empty();
    }
    return sql.sql(
            "SELECT * FROM referral r JOIN revision v ON v.referral_id = r.id WHERE r.id = ? AND"
                + " v.number = ?")
        .params(id, history.get(history.size() - 1).revision())
        .query((row, n) -> referral(row, history))
        .optional();
  }

  /** The referrals that have this id from their referrer, and this partner as that party. */
  public List<Referral> byPlacerId(PlacerId placerId, Party party, String partner) {
    // This lock makes the second of two concurrent requests with one id find the referral that the
    // first creates.
    database.lock("number", placerId.value());
    // With the partner as a condition, SQLite would go through all of that partner's referrals.
    return sql
        .sql(
            "SELECT id, referrer, recipient FROM referral WHERE placer_id IN (?, ?) ORDER BY"
                + " created_at")
        .params(digests.eitherOf(placerId.value()))
        .query(
            (row, n) ->
                Map.entry(
                    row.getString("id"),
                    PagedQuery.text(row, party == Party.REFERRER ? "referrer" : "recipient")))
        .list()
        .stream()
        .filter(found -> found.getValue().equals(partner))
        .flatMap(found -> byId(found.getKey()).stream())
        .filter(referral -> referral.placerId().sharesAuthority(placerId))
        .toList();
  }

  /**
   * The last step that has reached this recipient; empty if none has, or the referral is another's.
   */
  public Optional<Integer> shownStep(String recipient, String id) {
    return sql.sql(
            "SELECT shown_step FROM referral WHERE id = ? AND recipient = ? AND shown_step IS NOT"
                + " NULL")
        .params(id, recipient)
        .query(Integer.class)
        .optional();
  }

  /** The patient as each earlier request of a referral had them. */
  public List<Patient> earlierPatients(Referral referral) {
    return sql.sql(
            "SELECT content, packed_content FROM revision WHERE referral_id = ? AND number < ?")
        .params(referral.id(), referral.lastStep().revision())
        .query((row, n) -> new Content(encryption.unpackText(row, "content")).patient())
        .list();
  }

  /**
   * A referrer's referrals that have, or once had, one of this patient's identifiers or words like
   * them.
   */
  public List<Referral> mentioning(String referrer, Patient patient) {
    return patient.getIdentifier().stream()
        .flatMap(
            identifier -> ReferralIndex.words(Fhir.text(identifier.getValueElement())).limit(1))
        .flatMap(word -> digests.formsOfWord(word).stream())
        .flatMap(
            term ->
                load(
                    sql.sql(
                            "SELECT id FROM referral_term CROSS JOIN referral WHERE id ="
                                + " referral_id AND referrer = ? AND term = ?")
                        .params(referrer, term)))
        .distinct()
        .toList();
  }

  /**
   * A referrer's open referrals that have each of these words. Of two writes that ask this, the
   * second finds what the first has made.
   */
  public List<Referral> openWithWords(String referrer, String text) {
    List<String> words = ReferralIndex.words(text).toList();
    database.lock("words", referrer + " " + words);
    List<ReferralIndex.TermCondition> terms = words.stream().map(index::is).toList();
    return terms.isEmpty()
        ? List.of()
        : load(sql.sql(
                    terms.stream()
                        .map(term -> "SELECT referral_id FROM referral_term WHERE " + term.sql())
                        .collect(
                            joining(
                                " INTERSECT ",
                                "SELECT id FROM (",
                                ") AS found CROSS JOIN referral WHERE id = referral_id AND referrer"
                                    + " = ? AND closed_at IS NULL ORDER BY id")))
                .params(terms.stream().flatMap(term -> term.values().stream()).toList())
                .param(referrer))
            .toList();
  }

  public void markShown(String id, int step) {
    sql.sql(
            "UPDATE referral SET shown_step = :step, change_number = NULL WHERE id = :id AND"
                + " COALESCE(shown_step, 0) < :step")
        .param("id", id)
        .param("step", step)
        .update();
  }

  /** A recipient's open referrals for a patient. Without a birth date there are none. */
  public List<Referral> openFor(String recipient, Patient patient) {
    return digests.formsOfWord(Fhir.text(patient.getBirthDateElement())).stream()
        .flatMap(
            term ->
                load(
                    sql.sql(
                            "SELECT id FROM referral_term CROSS JOIN referral WHERE id ="
                                + " referral_id AND recipient = ? AND term = ?")
                        .params(recipient, term)))
        .distinct()
        .filter(referral -> !LifeCycle.isFinal(referral.state()))
        .filter(referral -> PatientMatch.same(referral, patient))
        .toList();
  }

  public ReferralLinks links() {
    return new ReferralLinks(database);
  }

  public NeedStore needs() {
    return new NeedStore(database);
  }

  /** Its parts are not locked, since each of those locks it in turn before it tells its news. */
  public NeedStandings standings(Referral referral) {
    Map<String, Referral> parts = new LinkedHashMap<>();
    links()
        .lastParts(referral.id())
        .forEach(
            (need, id) -> read(id, Integer.MAX_VALUE).ifPresent(part -> parts.put(need, part)));
    return new NeedStandings(referral, needs().of(referral.id()), parts);
  }

  public boolean isRecipient(String partner, String id) {
    return sql.sql("SELECT COUNT(*) FROM referral WHERE id = ? AND recipient = ?")
            .params(id, partner)
            .query(Integer.class)
            .single()
        > 0;
  }

  /** Stores what is new in the referral, and says whether that includes a step. */
  public boolean save(Referral referral) {
    String id = referral.id();
    sql.sql(
            """
            INSERT INTO referral (id, referrer, recipient, placer_id, placer_authority, filler_id, state, created_at,
              changed_at, accepted_at,
                                  quiet_since, closed_at, outcome, encrypted_placer_id)
              VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
            ON CONFLICT (id) DO UPDATE
            SET recipient = excluded.recipient, filler_id = excluded.filler_id, state = excluded.state,
              changed_at = excluded.changed_at, accepted_at = excluded.accepted_at,
                quiet_since = excluded.quiet_since, closed_at = excluded.closed_at, outcome = excluded.outcome,
              change_number = NULL
            """)
        .params(
            Arrays.asList(
                id,
                referral.referrer(),
                referral.recipient(),
                digests.of(referral.placerId().value()),
                encryption.encrypt(referral.placerId().authority()),
                encryption.encrypt(referral.fillerId()),
                referral.state().name(),
                referral.history().get(0).at().toEpochMilli(),
                referral.lastStep().at().toEpochMilli(),
                referral.acceptedAt().map(Instant::toEpochMilli).orElse(null),
                Progress.quietSince(referral).map(Instant::toEpochMilli).orElse(null),
                Progress.closedAt(referral).map(Instant::toEpochMilli).orElse(null),
                encryption.encrypt(
                    StringUtils.abbreviate(Progress.outcome(referral), LONGEST_OUTCOME)),
                encryption.besideDigest(referral.placerId().value())))
        .update();

    int stored =
        sql.sql("SELECT COUNT(*) FROM step WHERE referral_id = ?")
            .param(id)
            .query(Integer.class)
            .single();
    if (stored == 0
        || referral.history().get(stored - 1).revision() != referral.lastStep().revision()) {
      saveRevision(referral);
    }
    index.add(id, requireNonNullElse(referral.fillerId(), ""));
    for (Step step : referral.history().subList(stored, referral.history().size())) {
      Packed.Text feedback = encryption.encrypt(Packed.of(step.feedback().json()));
      sql.sql(
              "INSERT INTO step (referral_id, number, at, kind, state, reason, notes, feedback,"
                  + " packed_feedback, visit_id, visit_start, visit_end, visit_people, visit_held,"
                  + " revision, written_on) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?,"
                  + " ?)")
          .params(
              Arrays.asList(
                  id,
                  step.number(),
                  step.at().toEpochMilli(),
                  step.kind().name(),
                  step.state().name(),
                  encryption.encrypt(step.reason()),
                  encryption.encrypt(step.notes()),
                  feedback.plain(),
                  feedback.packed(),
                  encryption.encrypt(step.visit().id()),
                  encryption.encrypt(step.visit().start()),
                  encryption.encrypt(step.visit().end()),
                  encryption.encrypt(JsonMapper.shared().writeValueAsString(step.visit().people())),
                  step.visit().held() ? 1 : 0,
                  step.revision(),
                  step.writtenOn()))
          .update();
    }
    if (stored < referral.history().size()
        && (LifeCycle.isFinal(referral.state()) || !referral.lastStep().feedback().isEmpty())) {
      needs().saveResults(referral);
    }
    markPart2(referral);
    return stored < referral.history().size();
  }

  private void saveRevision(Referral referral) {
    int number = referral.lastStep().revision();
    Request request = referral.request();
    Packed.Text content = encryption.encrypt(Packed.of(request.content().json()));
    Packed.Text view = encryption.encrypt(Packed.of(request.referrerView()));
    sql.sql(
            "INSERT INTO revision (referral_id, number, recipient_names, content, packed_content,"
                + " format, referrer_view, packed_referrer_view) VALUES (?, ?, ?, ?, ?, ?, ?, ?)")
        .params(
            Arrays.asList(
                referral.id(),
                number,
                encryption.encrypt(request.recipientNames()),
                content.plain(),
                content.packed(),
                request.format().storedName(),
                view.plain(),
                view.packed()))
        .update();
    describe(referral, number == 1 ? Optional.empty() : patients.ofReferral(referral.id()));
  }

  /** Links a referral of an earlier release to its patient. */
  public void describe(Referral referral) {
    describe(referral, Optional.empty());
    markPart2(referral);
  }

  private void describe(Referral referral, Optional<String> patientId) {
    Patient patient = referral.request().content().patient();
    index.addRevision(
        referral,
        patient,
        patients.identify(PatientIdentity.of(patient, referral.referrer()), patientId));
    ConsentTerms terms = ConsentTerms.of(referral);
    (terms.refuses(Instant.now()) ? Optional.of(Instant.EPOCH) : terms.end())
        .ifPresent(end -> serveOnlyUntil(referral.id(), end));
  }

  private void markPart2(Referral referral) {
    if (Part2Notice.appliesTo(referral)) {
      sql.sql("UPDATE referral SET part_2 = 1 WHERE id = ?").param(referral.id()).update();
    }
  }

  /** By then what is hosted has to be judged again. An earlier time stays. */
  public void serveOnlyUntil(String id, Instant end) {
    sql.sql(
            "UPDATE referral SET served_until = :end WHERE id = :id AND (served_until IS NULL OR"
                + " served_until > :end)")
        .param("id", id)
        .param("end", end.toEpochMilli())
        .update();
  }

  /** One was made from the other, so both are for one person, whatever numbers they have. */
  public void linkPatients(String id, String originId) {
    patients
        .ofReferral(id)
        .ifPresent(
            one -> patients.ofReferral(originId).ifPresent(other -> patients.link(one, other)));
  }

  public PatientStore patients() {
    return patients;
  }

  private Stream<Referral> load(JdbcClient.StatementSpec ids) {
    return ids.query((row, n) -> row.getString("id")).list().stream()
        .flatMap(id -> byId(id).stream());
  }

  private Step step(ResultSet row) throws SQLException {
    return new Step(
        row.getInt("number"),
        Instant.ofEpochMilli(row.getLong("at")),
        Step.Kind.valueOf(row.getString("kind")),
        State.valueOf(row.getString("state")),
        encryption.textOrNull(row, "reason"),
        encryption.list(row, "notes"),
        new Feedback(encryption.unpackText(row, "feedback")),
        new Visit(
            encryption.text(row, "visit_id"),
            encryption.text(row, "visit_start"),
            encryption.text(row, "visit_end"),
            List.of(
                JsonMapper.shared()
                    .readValue(encryption.text(row, "visit_people"), Visit.Person[].class)),
            row.getInt("visit_held") == 1),
        row.getInt("revision"),
        row.getString("written_on"));
  }

  private Referral referral(ResultSet row, List<Step> history) throws SQLException {
    return new Referral(
        row.getString("id"),
        row.getString("referrer"),
        row.getString("recipient"),
        new PlacerId(
            encryption.searchedText(row, "placer_id"), encryption.text(row, "placer_authority")),
        encryption.textOrNull(row, "filler_id"),
        new Request(
            encryption.list(row, "recipient_names"),
            new Content(encryption.unpackText(row, "content")),
            Format.stored(row.getString("format")),
            encryption.unpackText(row, "referrer_view")),
        history);
  }
}
