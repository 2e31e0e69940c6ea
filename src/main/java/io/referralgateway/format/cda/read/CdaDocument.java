package io.referralgateway.format.cda.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Oids;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.StructureLimits;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import io.referralgateway.text.XmlParser;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** A CDA document, and what its header says of it. */
public record CdaDocument(AttachedFile file, Xml root) {
  public static final String REFERRAL_NOTE = "2.16.840.1.113883.10.20.22.1.14";

  /** The meaning of a document that asks nothing of its reader. */
  public static final String NO_REQUEST = "no-request";

  public static boolean looksLike(byte[] bytes) {
    return XmlParser.rootOf(bytes).equals("ClinicalDocument");
  }

  public static CdaDocument parse(AttachedFile file, StructureLimits limits) {
    try {
      return new CdaDocument(file, XmlParser.parse(file.bytes(), limits));
    } catch (Refusal refusal) {
      throw file.name().isEmpty() ? refusal : refusal.in(file.name());
    }
  }

  static boolean follows(Xml element, String template) {
    return element.all("templateId").stream().anyMatch(id -> id.get("root").equals(template));
  }

  /**
   * The document table's value for its code, or else that of its class. Empty for a summary that
   * may be anything.
   */
  public Optional<String> meaning(CodeTables tables) {
    return tables
        .value(CodeTable.DOCUMENT_TYPE, root.first("code").get("code"))
        .or(() -> DocumentClass.meaningOf(root));
  }

  /** Whether it says why the patient is referred, or for what. */
  public boolean givesAReason() {
    return sections(ReasonMapper.SECTION).stream()
            .anyMatch(
                section ->
                    !CdaValues.isNull(section)
                        && !Narrative.ofReason(section.first("text")).isEmpty())
        || ReasonMapper.referralActs(this).stream()
            .anyMatch(act -> !act.first("code").get("code").isEmpty());
  }

  public String title() {
    return StringUtils.abbreviate(
        Texts.first(
            root.first("title").text(), root.first("code").get("displayName"), "Clinical document"),
        250);
  }

  /** For a reader without clinical software: the file that it wraps, or else its sections' text. */
  public AttachedFile readable() {
    Xml wrapped = root.first("component/nonXMLBody/text");
    if (wrapped.get("representation").equals("B64") && wrapped.get("compression").isEmpty()) {
      return AttachedFile.of(
          "", wrapped.get("mediaType"), Base64.getMimeDecoder().decode(wrapped.text()));
    }
    Stream<String> sections =
        root.first("component").descendants().stream()
            .filter(element -> element.name().equals("section"))
            .map(
                section ->
                    Texts.join(
                        "\n",
                        section.first("title").text().toUpperCase(Locale.ROOT),
                        Narrative.lines(section.first("text")).collect(joining("\n"))));
    return AttachedFile.of(
        "",
        "text/plain",
        Stream.concat(Stream.of(title(), wrapped.text()), sections)
            .filter(part -> !part.isEmpty())
            .collect(joining("\n\n", "\uFEFF", "\n"))
            .getBytes(UTF_8));
  }

  /** The sections with this LOINC code, at any depth. */
  List<Xml> sections(String code) {
    return root.first("component").descendants().stream()
        .filter(
            element ->
                element.name().equals("section") && element.first("code").get("code").equals(code))
        .toList();
  }

  /** The orders that it says it fulfils. */
  public List<PlacerId> orders() {
    return root.all("inFulfillmentOf/order/id").stream()
        .flatMap(id -> placerId(id).stream())
        .toList();
  }

  /**
   * Only a Referral Note can correct another. Successive versions of a summary need not be about
   * the same referral.
   */
  public boolean isCorrection() {
    return follows(root, REFERRAL_NOTE)
        && root.all("relatedDocument").stream()
            .anyMatch(related -> related.get("typeCode").equals("RPLC"));
  }

  /**
   * The best id that it has for the referral: an order's, the same in every version, or its own.
   */
  public PlacerId referralId() {
    return Stream.of(
            root.all("inFulfillmentOf/order/id").stream(),
            ReasonMapper.referralActs(this).stream().flatMap(act -> act.all("id").stream()),
            root.all("setId").stream().filter(unused -> follows(root, REFERRAL_NOTE)),
            root.all("relatedDocument/parentDocument/id").stream().filter(unused -> isCorrection()),
            root.all("id").stream())
        .flatMap(Function.identity())
        .flatMap(id -> placerId(id).stream())
        .findFirst()
        .orElseGet(() -> PlacerId.fromDigest(Digest.of(file.bytes())));
  }

  private static Optional<PlacerId> placerId(Xml id) {
    if (!id.get("nullFlavor").isEmpty()) {
      return Optional.empty();
    }
    return id.get("extension").isEmpty()
        ? Oids.uriOf(id.get("root")).map(unused -> new PlacerId(id.get("root"), ""))
        : Optional.of(new PlacerId(id.get("extension"), id.get("root")));
  }

  /** The IHE format code for its release and its kind of body. */
  public String format() {
    boolean recent =
        root.all("templateId").stream()
            .anyMatch(id -> id.get("extension").compareTo("2015-08-01") >= 0);
    if (root.all("templateId").stream()
        .noneMatch(id -> id.get("root").startsWith("2.16.840.1.113883.10.20.22."))) {
      return "urn:ihe:iti:xds:2017:mimeTypeSufficient";
    }
    return "urn:hl7-org:sdwg:ccda-"
        + (root.all("component/nonXMLBody").isEmpty() ? "structuredBody" : "nonXMLBody")
        + (recent ? ":2.1" : ":1.1");
  }
}
