package io.referralgateway.format.cda.write;

import static io.referralgateway.format.cda.write.CdaElements.CCDA;
import static io.referralgateway.format.cda.write.CdaElements.V2;
import static io.referralgateway.format.cda.write.CdaElements.V3;
import static io.referralgateway.format.cda.write.CdaElements.loinc;
import static io.referralgateway.format.cda.write.CdaElements.templates;
import static io.referralgateway.format.cda.write.CdaElements.text;

import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.text.Xml;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Coding;

/** The sections that the gateway writes, in their order. */
enum CdaSection {
  PLAN("51847-2", "Assessment and Plan", CCDA + "2.9", V2),
  REASON("42349-1", "Reason for Referral", "1.3.6.1.4.1.19376.1.5.3.1.3.1", V2),
  PRESENT_ILLNESS("10164-2", "History of Present Illness", "1.3.6.1.4.1.19376.1.5.3.1.3.4", ""),
  PROBLEMS("11450-4", "Problems", CCDA + "2.5.1", V3),
  ALLERGIES("48765-2", "Allergies and Intolerances", CCDA + "2.6.1", V3),
  MEDICATIONS("10160-0", "Medications", CCDA + "2.1.1", V2),
  RESULTS("30954-2", "Results", CCDA + "2.3.1", V3),
  VITAL_SIGNS("8716-3", "Vital Signs", CCDA + "2.4.1", V3),
  SOCIAL_HISTORY("29762-2", "Social History", CCDA + "2.17", V3),
  PROCEDURES("47519-4", "Procedures", CCDA + "2.7.1", V2),
  IMMUNIZATIONS("11369-6", "Immunizations", CCDA + "2.2.1", V3),
  GOALS("61146-7", "Goals", CCDA + "2.60", ""),
  HEALTH_CONCERNS("75310-3", "Health Concerns", CCDA + "2.58", V3),
  PAYERS("48768-6", "Payers", CCDA + "2.18", V3),
  /**
   * For statements that a program must not file as facts about the patient, and those for which
   * C-CDA has no entry.
   */
  OTHER(Loinc.ADDITIONAL_DOCUMENTATION.code(), "Other Information", "", "");

  private final String code;
  private final String title;
  private final String template;
  private final String version;

  CdaSection(String code, String title, String template, String version) {
    this.code = code;
    this.title = title;
    this.template = template;
    this.version = version;
  }

  /** The list in which a reader would look for a statement. */
  static Optional<CdaSection> listing(Statement statement) {
    return Optional.ofNullable(
        Map.of(
                Statement.Kind.PROBLEM,
                PROBLEMS,
                Statement.Kind.ALLERGY,
                ALLERGIES,
                Statement.Kind.MEDICATION,
                MEDICATIONS)
            .get(statement.listedWith()));
  }

  /** One with nothing in it says "no information", and so must a list that has no entries. */
  Xml write(List<Xml> paragraphs, List<Xml> entries, List<Coding> labels) {
    boolean isList = this == PROBLEMS || this == ALLERGIES || this == MEDICATIONS;
    return Xml.of(
            "section",
            "nullFlavor",
            (isList || paragraphs.isEmpty()) && entries.isEmpty() ? "NI" : null)
        .add(
            version.isEmpty()
                ? Stream.of(template)
                    .filter(root -> !root.isEmpty())
                    .map(root -> Xml.of("templateId", "root", root))
                : templates(template, version))
        .add(
            loinc("code", code, title),
            text("title", title),
            Xml.of("text")
                .add(
                    paragraphs.isEmpty()
                        ? Stream.of(text("paragraph", "No information"))
                        : paragraphs.stream()))
        .add(CdaElements.confidentiality(SecurityLabels.restricting(labels)).stream())
        .add(entries.stream().map(entry -> Xml.of("entry").add(entry)));
  }
}
