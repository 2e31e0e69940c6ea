package io.referralgateway.format.direct.xdm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.datatype.Timestamps;
import io.referralgateway.partner.Oids;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.jspecify.annotations.Nullable;

/**
 * Writes XD metadata (IHE ITI TF-3, section 4.2). Minimal metadata is flagged as limited. Full
 * metadata has every required code, and says "unknown" for one that the gateway does not have.
 */
public final class MetadataWriter {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyyMMddHHmmss", Locale.ROOT).withZone(ZoneOffset.UTC);
  private static final SubmissionSet.Code REFERRAL_NOTE =
      new SubmissionSet.Code(Loinc.REFERRAL_NOTE.code(), Oids.LOINC, Loinc.REFERRAL_NOTE.display());
  private static final String FORMAT_CODES = "1.3.6.1.4.1.19376.1.2.3";
  private static final String OBJECT_TYPE =
      "urn:oasis:names:tc:ebxml-regrep:ObjectType:RegistryObject:";
  private static final int LONGEST_VALUE = 256;

  private final SubmissionSet set;
  private final Patient patient;
  private final String patientId;
  private final String referralId;
  private final String authorPerson;
  private final List<SubmissionSet.Code> labels;
  private int objects;

  private final Map<String, AttachedFile> entryIds = new LinkedHashMap<>();

  public MetadataWriter(SubmissionSet set) {
    this.set = set;
    ClinicalContent content = ClinicalContent.of(set.referral());
    patient = content.patient();
    labels = labels(set.referral().labels());
    authorPerson = set.author().equals(set.referrer()) ? requester(content) : "";
    patientId =
        patient.getIdentifier().stream()
            .filter(id -> id.getValue() != null)
            .findFirst()
            .map(id -> cx(id.getValue(), Oids.issuerOf(id, set.referrer())))
            .orElse("");
    referralId =
        cx(set.referral().placerId().value(), Oids.issuerOf(content.request(), set.referrer()))
            + "^"
            + Metadata.REFERRAL;
  }

  /** The files by the ids of their entries, once those are written. */
  public Map<String, AttachedFile> filesByEntry() {
    return Collections.unmodifiableMap(entryIds);
  }

  public boolean hasPatientId() {
    return fits(patientId);
  }

  /**
   * {@code names} are the documents' names in a package, in their order; none where there is no
   * package.
   */
  public Xml write(List<String> names) {
    Xml submission = submission();
    Xml list = Xml.of("RegistryObjectList", "xmlns", "urn:oasis:names:tc:ebxml-regrep:xsd:rim:3.0");
    List<Xml> entries =
        IntStream.range(0, set.documents().size())
            .mapToObj(i -> entry(set.documents().get(i), names.isEmpty() ? "" : names.get(i)))
            .toList();
    list.add(entries.stream()).add(submission, flag(submission, MetadataSchemes.SUBMISSION_SET));
    for (Xml entry : entries) {
      list.add(
          Xml.of(
                  "Association",
                  "id",
                  nextId(),
                  "associationType",
                  "urn:oasis:names:tc:ebxml-regrep:AssociationType:HasMember",
                  "sourceObject",
                  submission.get("id"),
                  "targetObject",
                  entry.get("id"))
              .add(slot("SubmissionSetStatus", "Original")));
    }
    return Xml.of(
            "lcm:SubmitObjectsRequest", "xmlns:lcm", "urn:oasis:names:tc:ebxml-regrep:xsd:lcm:3.0")
        .add(list);
  }

  private Xml submission() {
    Xml submission =
        Xml.of("RegistryPackage", "id", nextId())
            .add(slot("submissionTime", TIME.format(set.referral().lastStep().at())))
            .add(slot("intendedRecipient", "||" + telecom(set.to())))
            .add(slot(Metadata.REFERENCES, referralId))
            .add(name(set.title()));
    submission
        .add(
            classification(submission, MetadataSchemes.SET_AUTHOR, "")
                .add(slot("authorPerson", authorPerson))
                .add(slot("authorInstitution", Hl7Text.escape(set.author().name())))
                .add(slot("authorTelecommunication", telecom(set.from()))))
        .add(code(submission, MetadataSchemes.CONTENT_TYPE, REFERRAL_NOTE))
        // It may stand beside the set too, but IPF finds it only within.
        .add(ifLimited(submission, MetadataSchemes.SET_LIMITED));
    return submission
        .add(
            identifier(
                submission,
                MetadataSchemes.SET_UNIQUE_ID,
                "XDSSubmissionSet.uniqueId",
                Oids.of(set.id())))
        .add(
            identifier(
                submission,
                MetadataSchemes.SOURCE_ID,
                "XDSSubmissionSet.sourceId",
                Oids.of("mailto:" + set.from())))
        .add(
            identifier(
                submission,
                MetadataSchemes.SET_PATIENT_ID,
                "XDSSubmissionSet.patientId",
                patientId));
  }

  private Xml entry(SubmissionSet.Document document, String fileName) {
    SubmissionSet.Setting setting = set.setting();
    Xml entry =
        Xml.of(
                "ExtrinsicObject",
                "id",
                nextId(),
                "mimeType",
                document.file().baseType(),
                "objectType",
                MetadataSchemes.STABLE_DOCUMENT)
            .add(slot("creationTime", TIME.format(document.created())))
            .add(slot("hash", XdmPackage.hash(document.file().content())))
            .add(slot("size", String.valueOf(document.file().bytes().length)))
            .add(slot("URI", fileName))
            .add(slot("languageCode", setting == null ? "" : "en-US"))
            .add(slot("sourcePatientId", patientId))
            .add(slot("sourcePatientInfo", patientInfo()))
            .add(slot(Metadata.REFERENCES, referralId));
    entryIds.put(entry.get("id"), document.file());
    if (!document.file().name().isEmpty()) {
      entry.add(name(document.file().name()));
    }
    entry
        .add(
            classification(entry, MetadataSchemes.AUTHOR, "")
                .add(slot("authorInstitution", Hl7Text.escape(set.author().name()))))
        .add(code(entry, MetadataSchemes.CLASS, required(document.category())))
        .add(code(entry, MetadataSchemes.TYPE, required(document.type())))
        .add(
            code(
                entry,
                MetadataSchemes.FORMAT,
                new SubmissionSet.Code(document.format(), FORMAT_CODES, document.format())))
        .add(labels.stream().flatMap(label -> code(entry, MetadataSchemes.CONFIDENTIALITY, label)))
        .add(
            code(
                entry,
                MetadataSchemes.CONFIDENTIALITY,
                labels.isEmpty() && setting != null
                    ? new SubmissionSet.Code("N", SecurityLabels.CONFIDENTIALITY_OID, "normal")
                    : null))
        .add(
            code(
                entry,
                MetadataSchemes.FACILITY_TYPE,
                setting == null ? null : setting.facilityType()))
        .add(
            code(
                entry,
                MetadataSchemes.PRACTICE_SETTING,
                setting == null ? null : setting.practice()))
        .add(ifLimited(entry, MetadataSchemes.LIMITED));
    return entry
        .add(
            identifier(
                entry,
                MetadataSchemes.UNIQUE_ID,
                "XDSDocumentEntry.uniqueId",
                Texts.first(
                    document.uniqueId(),
                    Oids.of(set.id() + "/" + Texts.first(fileName, entry.get("id"))))))
        .add(
            identifier(entry, MetadataSchemes.PATIENT_ID, "XDSDocumentEntry.patientId", patientId));
  }

  /** Any document of a package may say what is labelled, so each gets every label. */
  private static List<SubmissionSet.Code> labels(List<Coding> labels) {
    Stream<Coding> level =
        SecurityLabels.confidentiality(labels).stream().map(code -> SecurityLabels.of(code, ""));
    return Stream.concat(
            level,
            labels.stream()
                .filter(
                    label -> SecurityLabels.ACT_CODES.equals(label.getSystem()) && label.hasCode()))
        .map(
            label ->
                new SubmissionSet.Code(
                    label.getCode(),
                    SecurityLabels.ACT_CODES.equals(label.getSystem())
                        ? SecurityLabels.ACT_CODES_OID
                        : SecurityLabels.CONFIDENTIALITY_OID,
                    SecurityLabels.words(label)))
        .toList();
  }

  /** The referring clinician as an XCN; empty where only an organisation has referred. */
  private static String requester(ClinicalContent content) {
    Practitioner person =
        content
            .resources()
            .find(content.request().getRequester(), PractitionerRole.class)
            .flatMap(role -> content.resources().find(role.getPractitioner(), Practitioner.class))
            .orElseGet(Practitioner::new);
    HumanName name = CurrentValues.name(person.getName());
    String npi =
        person.getIdentifier().stream()
            .filter(id -> IdentifierTypes.NPI_SYSTEM.equals(id.getSystem()))
            .map(id -> Hl7Text.escape(id.getValue()))
            .findFirst()
            .orElse("");
    return StringUtils.stripEnd(
        String.join(
            "^",
            npi,
            Hl7Text.escape(name.hasFamily() ? name.getFamily() : name.getText()),
            Hl7Text.escape(name.hasGiven() ? name.getGiven().get(0).getValue() : ""),
            "",
            "",
            Hl7Text.escape(name.getPrefixAsSingleString()),
            "",
            "",
            npi.isEmpty() ? "" : "&" + Oids.of(IdentifierTypes.NPI_SYSTEM) + "&ISO"),
        "^");
  }

  private String[] patientInfo() {
    HumanName name = patient.getNameFirstRep();
    String family = Hl7Text.escape(name.getFamily());
    String given = Hl7Text.escape(name.hasGiven() ? name.getGiven().get(0).getValue() : "");
    String gender = requireNonNullElse(patient.getGenderElement().getValueAsString(), "");
    return new String[] {
      Texts.labelled("PID-3|", patientId),
      Texts.labelled("PID-5|", family + Texts.labelled("^", given)),
      Texts.labelled("PID-7|", Timestamps.write(patient.getBirthDateElement().getValueAsString())),
      Texts.labelled("PID-8|", StringUtils.left(gender, 1).toUpperCase(Locale.ROOT))
    };
  }

  private Stream<Xml> code(Xml owner, String scheme, SubmissionSet.@Nullable Code code) {
    return Stream.ofNullable(code)
        .map(
            known ->
                classification(owner, scheme, known.value())
                    .add(slot("codingScheme", known.system()))
                    .add(name(Texts.first(known.display(), known.value()))));
  }

  private Xml classification(Xml owner, String scheme, String value) {
    return Xml.of(
            "Classification",
            "id",
            nextId(),
            "objectType",
            OBJECT_TYPE + "Classification",
            "classificationScheme",
            scheme,
            "classifiedObject",
            owner.get("id"))
        .withEvenIfEmpty("nodeRepresentation", value);
  }

  private SubmissionSet.@Nullable Code required(SubmissionSet.@Nullable Code code) {
    return code == null && set.setting() != null ? SubmissionSet.Code.UNKNOWN : code;
  }

  private Stream<Xml> ifLimited(Xml owner, String node) {
    return set.setting() == null ? Stream.of(flag(owner, node)) : Stream.empty();
  }

  private Xml flag(Xml owner, String node) {
    return Xml.of(
        "Classification",
        "id",
        nextId(),
        "objectType",
        OBJECT_TYPE + "Classification",
        "classifiedObject",
        owner.get("id"),
        "classificationNode",
        node);
  }

  private Stream<Xml> identifier(Xml owner, String scheme, String label, String value) {
    return Stream.of(value)
        .filter(MetadataWriter::fits)
        .map(
            known ->
                Xml.of(
                        "ExternalIdentifier",
                        "id",
                        nextId(),
                        "objectType",
                        OBJECT_TYPE + "ExternalIdentifier",
                        "registryObject",
                        owner.get("id"),
                        "identificationScheme",
                        scheme,
                        "value",
                        known)
                    .add(name(label)));
  }

  /** A value that is too long is left out and never cut, since half an id is a wrong one. */
  private static Stream<Xml> slot(String name, String... values) {
    List<Xml> known =
        Arrays.stream(values)
            .filter(MetadataWriter::fits)
            .map(value -> Xml.of("Value").addText(value))
            .toList();
    return known.isEmpty()
        ? Stream.empty()
        : Stream.of(Xml.of("Slot", "name", name).add(Xml.of("ValueList").add(known.stream())));
  }

  private static boolean fits(String value) {
    return !value.isEmpty() && value.length() <= LONGEST_VALUE;
  }

  private static Xml name(String text) {
    return Xml.of("Name")
        .add(Xml.of("LocalizedString", "value", StringUtils.abbreviate(text, 120)));
  }

  private static String cx(String value, String oid) {
    return Hl7Text.escape(value) + "^^^&" + oid + "&ISO";
  }

  private static String telecom(String address) {
    return Texts.labelled("^^Internet^", Hl7Text.escape(address));
  }

  private String nextId() {
    return "urn:uuid:" + UUID.nameUUIDFromBytes((set.id() + "/" + ++objects).getBytes(UTF_8));
  }
}
