package io.referralgateway.format.direct.xdm;

import com.google.common.base.Splitter;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Xml;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Coding;

/**
 * The XD metadata of one submission, as a package or an XDR request has it. It may be minimal or
 * full.
 */
public record Metadata(List<Xml> elements) {
  public static final Metadata NONE = new Metadata(List.of());

  static final String REFERENCES = "urn:ihe:iti:xds:2013:referenceIdList";
  static final String REFERRAL = "urn:ihe:iti:xds:2013:referral";

  /** One for each document. */
  public List<Xml> entries() {
    return elements.stream().filter(element -> element.name().equals("ExtrinsicObject")).toList();
  }

  /** The confidentiality codes of all its documents. */
  public List<Coding> labels() {
    return elements.stream()
        .filter(
            element ->
                element
                        .get("classificationScheme")
                        .equalsIgnoreCase(MetadataSchemes.CONFIDENTIALITY)
                    && !element.get("nodeRepresentation").isEmpty())
        .map(
            label ->
                SecurityLabels.of(
                    label.get("nodeRepresentation"),
                    label.first("Name/LocalizedString").get("value")))
        .toList();
  }

  public List<PlacerId> referralIds() {
    return values(REFERENCES)
        .map(value -> Splitter.on('^').splitToList(value))
        .filter(cx -> cx.size() > 4 && cx.get(4).equals(REFERRAL) && !cx.get(0).isEmpty())
        .map(
            cx ->
                new PlacerId(
                    Hl7Text.unescape(cx.get(0)),
                    Splitter.on('&').splitToStream(cx.get(3)).skip(1).findFirst().orElse("")))
        .distinct()
        .toList();
  }

  /** The submission set's unique id; empty where it has none. */
  public String uniqueId() {
    return elements.stream()
        .filter(
            element ->
                element.get("identificationScheme").equalsIgnoreCase(MetadataSchemes.SET_UNIQUE_ID))
        .map(element -> element.get("value"))
        .findFirst()
        .orElse("");
  }

  /** The Direct addresses of the submission set's authors. */
  public List<String> authors() {
    return addresses(
        elements.stream()
            .filter(
                element ->
                    element
                        .get("classificationScheme")
                        .equalsIgnoreCase(MetadataSchemes.SET_AUTHOR))
            .flatMap(author -> slot(author, "authorTelecommunication")));
  }

  public List<String> recipients() {
    return addresses(values("intendedRecipient"));
  }

  public static String classOf(Xml entry) {
    return entry.all("Classification").stream()
        .filter(code -> code.get("classificationScheme").equalsIgnoreCase(MetadataSchemes.CLASS))
        .map(code -> code.get("nodeRepresentation"))
        .findFirst()
        .orElse("");
  }

  /** False where the entry has a hash, and it is not that of this content. */
  public static boolean fits(Xml entry, Bytes content) {
    return slot(entry, "hash")
        .allMatch(hash -> hash.isEmpty() || hash.equalsIgnoreCase(XdmPackage.hash(content)));
  }

  static Stream<String> slot(Xml owner, String name) {
    return owner.all("Slot").stream()
        .filter(slot -> slot.get("name").equalsIgnoreCase(name))
        .flatMap(slot -> slot.all("ValueList/Value").stream())
        .map(Xml::text);
  }

  private Stream<String> values(String name) {
    return elements.stream().flatMap(element -> slot(element, name));
  }

  private static List<String> addresses(Stream<String> telecoms) {
    return telecoms
        .map(
            telecom ->
                Hl7Text.unescape(StringUtils.substringAfterLast(telecom, "^Internet^"))
                    .toLowerCase(Locale.ROOT))
        .filter(address -> address.contains("@"))
        .distinct()
        .toList();
  }
}
