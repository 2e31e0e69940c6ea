package io.referralgateway.format.cda.read;

import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.text.Xml;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Coding;

/** The security labels that a document, a section or an entry has of its own. */
final class CdaLabels {
  /**
   * Data Segmentation for Privacy labels an entry by observations in an organizer of this template.
   */
  private static final String ANNOTATION = "2.16.840.1.113883.3.3251.1.4";

  private CdaLabels() {}

  /** Whether a statement labels what holds it. Some products leave the organizer out. */
  static boolean isLabel(Xml statement) {
    return CdaDocument.follows(statement, ANNOTATION)
        || (statement.name().equals("observation")
            && (statement.first("code").get("code").matches("SEC(CLASS|CAT|CON)OBS")
                || statement
                    .first("value")
                    .get("codeSystem")
                    .equals(SecurityLabels.CONFIDENTIALITY_OID)));
  }

  static List<Coding> on(Xml element) {
    Stream<Xml> annotated =
        element
            .children()
            .filter(child -> child.name().matches("entry|entryRelationship|component"))
            .flatMap(Xml::children)
            .filter(CdaLabels::isLabel)
            .flatMap(
                label ->
                    Stream.concat(
                        label.all("value").stream(),
                        label.all("component/observation/value").stream()));
    return Stream.concat(element.all("confidentialityCode").stream(), annotated)
        .filter(code -> !code.get("code").isEmpty() && !CdaValues.isNull(code))
        .map(code -> SecurityLabels.of(code.get("code"), code.get("displayName")))
        .toList();
  }
}
