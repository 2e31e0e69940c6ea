package io.referralgateway.format.cda.read;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Qualifiers;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.Statement.Aspect;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.lang3.Strings;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.FamilyMemberHistory;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;

/** What the mappers of a section's entries share: values, notes, and the way into the referral. */
final class EntryContext {
  private static final String COMMENT = "48767-8";
  private static final Pattern SAYS_NO =
      Pattern.compile("(?i)(no|not|none|never|denies|negative for|absence of)( |$)");

  final CdaReader reader;
  final CdaValues values;
  final CdaObservationValues results;
  final CarriedWords carriedWords = new CarriedWords();
  private final CdaEntry section;
  private final Map<String, Xml> byId;
  private int carried;
  private int unreadable;
  private boolean nullified;

  /** {@code byId} has the document's statements, for entries that only point to one. */
  EntryContext(CdaReader reader, CdaEntry section, Map<String, Xml> byId) {
    this.reader = reader;
    this.values = reader.values;
    this.results = new CdaObservationValues(reader.values, reader.tables);
    this.section = section;
    this.byId = byId;
  }

  static String key(Xml id) {
    return id.get("root") + "|" + id.get("extension");
  }

  String title() {
    return StringUtils.abbreviate(
        Texts.first(
            section.xml.first("title").text(),
            values.words(section.xml.first("code")),
            "Untitled section"),
        250);
  }

  /** The section's code, named by its title. */
  CodeableConcept heading() {
    CodeableConcept heading = values.concept(section.xml.first("code")).setText(title());
    heading.getCoding().forEach(coding -> coding.setDisplay(null));
    return heading;
  }

  boolean hasNullified() {
    return nullified;
  }

  static boolean saysNo(String words) {
    return SAYS_NO.matcher(words).lookingAt();
  }

  /** Whether the entries that have been read say all that the section has. */
  boolean hasCarriedAll() {
    return carried > 0 && unreadable == 0;
  }

  /** The concept, or else the words of the entry itself. */
  CodeableConcept named(Xml code, CdaEntry entry) {
    CodeableConcept concept = values.concept(code);
    if (concept.hasText() || concept.getCoding().stream().anyMatch(Coding::hasDisplay)) {
      return concept;
    }
    String words = values.text(entry.xml.first("text"));
    return concept.setText(Placeholders.namesNothing(words) ? null : words);
  }

  /** An observation's name. Where only its row has that, the row also has the answer at its end. */
  CodeableConcept question(CdaEntry entry, String answer) {
    CodeableConcept name = named(entry.xml.first("code"), entry);
    return name.hasText()
        ? name.setText(Strings.CI.removeEnd(name.getText(), "; " + answer))
        : name;
  }

  /** The person in that role, by name; an empty link where there is none. */
  Reference person(Xml role) {
    role.skip();
    return new Reference()
        .setDisplay(
            Texts.first(
                reader.demographics.names(role.first("assignedPerson")).stream()
                    .map(HumanName::getNameAsSingleString)
                    .findFirst()
                    .orElse(""),
                role.first("representedOrganization/name").text()));
  }

  Reference author(CdaEntry entry) {
    return person(entry.nearest("author/assignedAuthor"));
  }

  Optional<DateTimeType> authored(CdaEntry entry) {
    return values.start(entry.nearest("author/time"), "author/time");
  }

  /** The value of a table for a coded status, by its code or else its words. */
  Optional<String> lookUp(CodeTable table, Xml value) {
    return reader
        .tables
        .value(table, value.get("code"))
        .or(() -> reader.tables.value(table, values.words(value)));
  }

  Annotation notUnderstood(String status) {
    return ClinicalCodes.notUnderstood(status, title(), reader.remarks);
  }

  /** For an entry that names nothing. Its section's narrative goes in its place. */
  void skipAndReport(CdaEntry entry) {
    unreadable++;
    entry.xml.skip();
    reader.remarks.add(title(), "an entry names nothing, so the section's narrative goes as text");
  }

  /** For an entry whose meaning no resource of its kind can have. */
  void addInWords(CdaEntry entry, String words) {
    Observation text = text(heading(), words);
    add(entry, text, text.getNote());
  }

  static Observation text(CodeableConcept title, String words) {
    return new Observation()
        .setStatus(Observation.ObservationStatus.FINAL)
        .addCategory(new CodeableConcept().setText(StatementReader.NARRATIVE))
        .setCode(title)
        .setSubject(Feedback.patient())
        .setValue(new StringType(words));
  }

  /** Adds a resource to the referral, with whatever else its entry says in its {@code notes}. */
  @CanIgnoreReturnValue
  Optional<Reference> add(CdaEntry entry, Resource resource, List<Annotation> notes) {
    carried++;
    if (entry.isWithdrawn()) {
      nullified = true;
      entry.xml.skip();
      reader.remarks.add(title(), "an entry is nullified, so it is left out");
      return Optional.empty();
    }
    entry.unknownStatuses().distinct().map(this::notUnderstood).forEach(notes::add);
    if (entry.isNegated()
        && StatementReader.alone(resource)
            .is(Effect.REFUTED, Effect.NEGATED, Effect.NOT_TO_BE_DONE)) {
      negateOnce(StatementReader.alone(resource), notes);
    }
    Stream.concat(
            Stream.of(ownText(entry, resource)),
            entry.take(each -> !each.is("supply")).stream().map(this::inWords))
        .filter(text -> !Placeholders.namesNothing(text))
        .distinct()
        .forEach(text -> notes.add(new Annotation().setText(text)));
    Resource said = aboutWhom(entry, entry.isUnknown() ? notKnown(resource) : resource);
    carriedWords.add(StatementReader.alone(said).words());
    return Optional.of(reader.addSupportingInfo(said, entry.labels()));
  }

  /** It goes as text, since a program would file its code as a fact. */
  private Resource notKnown(Resource resource) {
    reader.remarks.add(title(), "it is not known whether an entry holds, so it goes as text");
    String words = StatementReader.alone(resource).words(Aspect.CODE).replace("\n", "; ");
    return text(
        heading(),
        "Not known whether this holds: " + Strings.CS.removeStart(words, title() + ": "));
  }

  /**
   * The narrative of a negated entry says "No diabetes", which must not be negated again. Where the
   * name itself is negative, nobody can tell which is meant.
   */
  private void negateOnce(Statement negated, List<Annotation> notes) {
    CodeableConcept topic = negated.topic();
    String name = CodeNames.name(topic);
    if (!name.isEmpty()
        && topic.hasText()
        && !topic.getText().equalsIgnoreCase(name)
        && saysNo(topic.getText())) {
      notes.add(new Annotation().setText("The sender's words: " + topic.getText()));
      topic.setText(name);
    }
    if (saysNo(Fhir.words(topic)) && !negated.has("none-known")) {
      notes.add(doubleNegation());
    }
  }

  Annotation doubleNegation() {
    reader.remarks.add(
        title(), "an entry negates what is negative already, so it goes with a warning");
    return new Annotation()
        .setText(StringUtils.capitalize(Qualifiers.warning("the negation of a negative").words()));
  }

  /** Only an Observation can be in the patient's record and about somebody else. */
  Resource aboutWhom(CdaEntry entry, Resource resource) {
    Xml subject = entry.nearest("subject/relatedSubject");
    if (subject.isEmpty()
        || subject.get("classCode").equals("PAT")
        || resource instanceof FamilyMemberHistory) {
      return resource;
    }
    Statement statement = StatementReader.alone(resource);
    Observation finding =
        resource instanceof Observation observation
            ? observation
            : text(heading(), statement.words());
    return finding.addFocus(
        new Reference().setDisplay(Texts.first(relative(subject), "somebody else")));
  }

  String relative(Xml subject) {
    subject.first("subject/administrativeGenderCode").skip();
    return Texts.join(
        " ",
        relationship(subject),
        reader.demographics.names(subject.first("subject")).stream()
            .map(HumanName::getNameAsSingleString)
            .findFirst()
            .orElse(""));
  }

  String relationship(Xml subject) {
    String words = values.words(subject.first("code"));
    return Map.of(
            "MTH",
            "mother",
            "FTH",
            "father",
            "SIS",
            "sister",
            "BRO",
            "brother",
            "SON",
            "son",
            "DAUC",
            "daughter",
            "SPS",
            "spouse",
            "CHILD",
            "child")
        .getOrDefault(words, words);
  }

  /**
   * A drug's directions are often only in its row of the narrative. For other entries the row only
   * repeats the coded fields.
   */
  private String ownText(CdaEntry entry, Resource resource) {
    Xml text = entry.xml.first("text");
    Statement statement = StatementReader.alone(resource);
    boolean wantsDirections =
        statement.kind() == Statement.Kind.MEDICATION
            && statement.doses().stream().noneMatch(Dosage::hasText);
    String words = values.refersToLayout(text) && !wantsDirections ? "" : values.text(text);
    return statement.words().toLowerCase(Locale.ROOT).contains(words.toLowerCase(Locale.ROOT))
        ? ""
        : words;
  }

  /** Any statement, with those within it, on one line. */
  String inWords(CdaEntry entry) {
    Xml xml =
        entry.follows("4.122")
            ? byId.getOrDefault(key(entry.xml.first("id")), entry.xml)
            : entry.xml;
    if (entry.follows("4.122")) {
      entry.xml.skip();
      return Texts.labelled("Concerns: ", nameOf(xml));
    }
    String value =
        Texts.first(
            ValueWords.PLAIN.of(results.of(xml.all("value")).orElse(null)),
            values.words(xml.first("consumable/manufacturedProduct/manufacturedMaterial/code")),
            values.text(xml.first("text")));
    String name =
        entry.code().matches("ASSERTION|" + COMMENT) ? "" : Fhir.words(question(entry, value));
    String own =
        value.isEmpty() && (name.isEmpty() || entry.isUnknownItself())
            ? ""
            : Texts.join(": ", name, value.equals(name) ? "" : value);
    String standing =
        Texts.join(
            ", ",
            entry.isNegatedItself() ? "negated" : "",
            entry.isUnknownItself() ? "not known whether this holds" : "",
            entry.status().matches("completed|active|") ? "" : entry.status(),
            ValueWords.PLAIN.of(
                values.when(xml.first("effectiveTime"), "effectiveTime").orElse(null)));
    return Texts.join(
        "; ",
        own.isEmpty() ? "" : own + ValueWords.around(" (", standing, ")"),
        entry.take(each -> true).stream()
            .map(this::inWords)
            .filter(words -> !words.isEmpty())
            .collect(joining("; ")));
  }

  /** What another entry is about. */
  private String nameOf(Xml statement) {
    Xml inner =
        statement.name().equals("act")
                && !statement.first("entryRelationship/observation").isEmpty()
            ? statement.first("entryRelationship/observation")
            : statement;
    String name =
        Texts.first(
            values.words(inner.first("participant/participantRole/playingEntity/code")),
            values.words(inner.first("value")),
            values.words(inner.first("code")));
    boolean negated =
        Stream.of(statement, inner).anyMatch(each -> each.get("negationInd").equals("true"));
    return negated ? ValueWords.around("", name, " (negated)") : name;
  }
}
