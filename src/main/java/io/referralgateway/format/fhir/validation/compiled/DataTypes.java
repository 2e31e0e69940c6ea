package io.referralgateway.format.fhir.validation.compiled;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import org.apache.commons.codec.digest.DigestUtils;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Meta;
import org.hl7.fhir.r4.model.Narrative;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.utilities.xhtml.NodeType;
import org.hl7.fhir.utilities.xhtml.XhtmlNode;

/** What HAPI demands of some data types, and their definitions do not say. */
final class DataTypes {
  /** The markup that the gateway writes, as what each element may have in it. */
  private static final Map<String, Set<String>> MARKUP =
      Map.of("div", Set.of("p", "br"), "p", Set.of("br"), "br", Set.of());

  private DataTypes() {}

  static void require(Base value, String place, Terminology terminology) {
    if (value instanceof Coding coding) {
      String system = coding.getSystem();
      terminology.requireCode(
          system, coding.getCode(), place.equals("CodeableConcept.coding"), place);
      Doubt.unless(
          !coding.hasVersion() || (system != null && !terminology.isLoaded(system)),
          place,
          "a version of a code system");
    } else if (value instanceof Quantity quantity) {
      terminology.requireCode(quantity.getSystem(), quantity.getCode(), false, place);
    } else if (value instanceof Identifier identifier) {
      Doubt.unless(isValid(identifier), place, "an identifier's system");
    } else if (value instanceof Attachment attachment) {
      Doubt.unless(isValid(attachment), place, "an attachment's size or hash");
    } else if (value instanceof Meta meta && meta.hasSecurity()) {
      Doubt.unless(
          meta.getSecurity().stream()
                  .map(label -> label.getSystem() + "#" + label.getCode())
                  .distinct()
                  .count()
              == meta.getSecurity().size(),
          place,
          "a security label twice");
    }
  }

  static void require(Narrative narrative) {
    XhtmlNode div = narrative.getDiv();
    Doubt.unless(
        narrative.getStatus() != null
            && narrative.getStatus() != Narrative.NarrativeStatus.NULL
            && !narrative.getStatusElement().hasExtension()
            && !narrative.getStatusElement().hasId()
            && "div".equals(div.getName())
            && (!div.hasAttributes()
                || div.getAttributes().equals(Map.of("xmlns", XhtmlNode.XMLNS)))
            && hasOnlyMarkup(div)
            && div.allText().codePoints().anyMatch(Character::isLetterOrDigit),
        "Narrative",
        "its status or markup");
  }

  private static boolean hasOnlyMarkup(XhtmlNode element) {
    Set<String> allowed = requireNonNull(MARKUP.get(element.getName()));
    return element.getChildNodes().stream()
        .allMatch(
            node ->
                node.getNodeType() == NodeType.Text
                    ? !allowed.isEmpty()
                        && Primitives.isPlain(node.getContent())
                        && node.getContent().chars().allMatch(each -> each < 0xFFFE)
                    : node.getNodeType() == NodeType.Element
                        && allowed.contains(node.getName())
                        && !node.hasAttributes()
                        && hasOnlyMarkup(node));
  }

  private static boolean isValid(Identifier identifier) {
    String system = identifier.getSystem();
    if ("urn:ietf:rfc:3986".equals(system)) {
      return identifier.getValue() != null
          && Primitives.ABSOLUTE.matcher(identifier.getValue()).matches();
    }
    return system == null
        || (Primitives.ABSOLUTE.matcher(system).matches()
            && !system.startsWith("mailto:")
            && !system.endsWith("/rfc4122"));
  }

  private static boolean isValid(Attachment attachment) {
    byte[] data = attachment.getData();
    return (!attachment.hasSize() || (data != null && data.length == attachment.getSize()))
        && (!attachment.hasHash()
            || (data != null && Arrays.equals(DigestUtils.sha1(data), attachment.getHash())));
  }
}
