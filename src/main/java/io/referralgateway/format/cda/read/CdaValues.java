package io.referralgateway.format.cda.read;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import io.referralgateway.format.datatype.Timestamps;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Oids;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/** CDA's data types as FHIR's. A value with a null flavor reads as an empty one. */
final class CdaValues {
  /** The qualifier that says whether a finding is present, suspected or absent. */
  static final String FINDING_CONTEXT = "408729009";

  private static final Map<String, String> SIDES =
      Map.of("7771000", "Left", "24028007", "Right", "51440002", "Bilateral");

  private final Partner sender;
  private final CodeTables tables;
  private final Remarks remarks;
  private final Timestamps times;
  private final Map<String, Xml> narrative = new HashMap<>();

  CdaValues(
      CdaDocument document, Partner sender, CodeTables tables, Timestamps times, Remarks remarks) {
    this.times = times;
    this.sender = sender;
    this.tables = tables;
    this.remarks = remarks;
    document.root().descendants().stream()
        .filter(element -> !element.get("ID").isEmpty())
        .forEach(element -> narrative.putIfAbsent(element.get("ID"), element));
  }

  static boolean isNull(Xml value) {
    return !value.get("nullFlavor").isEmpty();
  }

  /** An OID without an extension names only the issuer. US Core allows one NPI. */
  List<Identifier> identifiers(Xml owner, String place) {
    List<Identifier> found = new ArrayList<>();
    for (Xml id : owner.all("id")) {
      String root = id.get("root");
      String value = id.get("extension");
      Optional<String> issuer = Oids.uriOf(root);
      if (isNull(id) || value.matches("(?i)UNK|NI|NA|UNKNOWN")) {
        continue;
      }
      if (value.isEmpty()) {
        issuer
            .filter(uri -> uri.startsWith("urn:uuid:"))
            .ifPresent(
                uri -> found.add(new Identifier().setSystem("urn:ietf:rfc:3986").setValue(uri)));
      } else if (isGovernments(root)
          && sender.direct().filter(DirectLink::passGovernmentIds).isEmpty()) {
        remarks.add(
            place + "/id",
            "a social security or driving licence number is withheld, though the document itself"
                + " has it, wherever that goes; "
                + sender.key("direct.pass-government-ids")
                + " passes it on");
      } else if (!root.equals(Oids.NPI)
          || found.stream()
              .noneMatch(other -> IdentifierTypes.NPI_SYSTEM.equals(other.getSystem()))) {
        String system =
            root.equals(Oids.NPI)
                ? IdentifierTypes.NPI_SYSTEM
                : root.equals(Oids.SOCIAL_SECURITY)
                    ? Oids.SOCIAL_SECURITY_URI
                    : issuer
                        .or(() -> tables.value(CodeTable.IDENTIFIER_SYSTEM, root))
                        .orElse(sender.organisation().identifierSystem());
        Identifier identifier = new Identifier().setSystem(system).setValue(value);
        identifier.getAssigner().setDisplay(issuer.isEmpty() ? Texts.orNull(root) : null);
        found.add(identifier);
      }
    }
    return found;
  }

  private boolean isGovernments(String root) {
    return Oids.issuesGovernmentIds(root)
        || tables.value(CodeTable.GOVERNMENT_ID, root).isPresent();
  }

  Period period(Xml time, String place) {
    return times.period(
        time.first("low").get("value"),
        place + "/low",
        time.first("high").get("value"),
        place + "/high");
  }

  /** A single time, or a period where there is an end that differs from the start. */
  Optional<Type> when(Xml time, String place) {
    Period period = period(time, place);
    if (period.hasEnd()
        && !Fhir.text(period.getEndElement()).equals(Fhir.text(period.getStartElement()))) {
      return Optional.of(period);
    }
    return start(time, place).map(Type.class::cast);
  }

  Optional<DateTimeType> start(Xml time, String place) {
    return times.dateTime(
        Texts.first(
            time.get("value"), time.first("low").get("value"), time.first("center").get("value")),
        place);
  }

  /**
   * A code with its translations, and the words that its author saw. Those also say its qualifiers.
   */
  CodeableConcept concept(Xml code) {
    CodeableConcept concept = new CodeableConcept();
    Set<List<String>> seen = new HashSet<>();
    Stream.concat(Stream.of(code), code.all("translation").stream())
        .filter(each -> !each.get("code").isEmpty() && !isNull(each))
        .filter(
            each ->
                seen.add(
                    List.of(each.get("codeSystem"), each.get("code"), each.get("displayName"))))
        .forEach(
            each ->
                concept.addCoding(
                    new Coding(
                        system(each.get("codeSystem")),
                        CharMatcher.whitespace().collapseFrom(each.get("code"), ' '),
                        Texts.orNull(each.get("displayName")))));
    concept.setText(
        Texts.orNull(
            Texts.first(
                text(code.first("originalText")),
                code.get("displayName"),
                text(code.first("translation/originalText")))));
    String words = Fhir.words(concept);
    String qualifiers =
        Stream.concat(code.all("qualifier").stream(), code.all("translation/qualifier").stream())
            .filter(
                each ->
                    !each.first("name").get("code").equals(FINDING_CONTEXT)
                        || !code.name().equals("value"))
            .map(this::qualifier)
            .filter(
                each ->
                    !words
                        .toLowerCase(Locale.ROOT)
                        .matches(
                            "(?s).*\\b" + Pattern.quote(each.toLowerCase(Locale.ROOT)) + "\\b.*"))
            .distinct()
            .collect(joining(", "));
    return qualifiers.isEmpty()
        ? concept
        : concept.setText(Texts.join(" ", words, "(" + qualifiers + ")"));
  }

  String words(Xml code) {
    return Fhir.words(concept(code));
  }

  private String qualifier(Xml qualifier) {
    Xml value = qualifier.first("value");
    String name = qualifier.first("name").get("displayName");
    return SIDES.getOrDefault(value.get("code"), Texts.join(" ", name, words(value)));
  }

  /** Text that is there, or that is a reference into the narrative. */
  String text(Xml element) {
    return StringUtils.abbreviate(Texts.first(element.text(), shown(element)), Texts.LONGEST);
  }

  /**
   * Whether text refers to a row, a table or a list, which only lay out what the entries have in
   * fields.
   */
  boolean refersToLayout(Xml element) {
    return element.text().isEmpty() && target(element).name().matches("tr|tbody|table|list|text");
  }

  private String shown(Xml element) {
    return Narrative.lines(target(element)).collect(joining("; "));
  }

  private Xml target(Xml element) {
    return narrative.getOrDefault(
        element.first("reference").get("value").replaceFirst("^#", ""), Xml.of(""));
  }

  /**
   * The OIDs of HL7's own vocabularies are left out too. Their FHIR systems are validated code by
   * code, so one wrong code would hold the referral.
   */
  private @Nullable String system(String oid) {
    return tables
        .value(CodeTable.CODING_SYSTEM, oid)
        .or(
            () ->
                Oids.codeSystemOf(oid)
                    .filter(uri -> !uri.matches("urn:oid:2\\.16\\.840\\.1\\.113883\\.(5|12)\\..*")))
        .orElse(null);
  }

  static Stream<String> texts(Xml owner, String name) {
    return owner.all(name).stream().map(Xml::text).filter(text -> !text.isEmpty());
  }

  static @Nullable String part(Xml owner, String name) {
    return texts(owner, name).findFirst().orElse(null);
  }
}
