package io.referralgateway.hl7v2;

import static java.util.Objects.requireNonNullElse;

import ca.uhn.hl7v2.parser.EncodingCharacters;
import io.referralgateway.referral.Refusal;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * The XML encoding. Like the pipe encoding it is read by segment name, which HAPI's XML parser
 * cannot do without the typed structure of the message's version.
 */
final class V2Xml {
  private static final Pattern SEGMENT = Pattern.compile("[A-Z][A-Z0-9]{2}");
  private static final Pattern POSITION = Pattern.compile(".+\\.([1-9]\\d{0,2})");

  /** Only a guard for the stack: the configured limit on nesting is checked before. */
  private static final int DEEPEST = 512;

  private static final TextEscaping ESCAPING = new TextEscaping();

  private record Node(String name, StringBuilder text, List<Node> children) {}

  private V2Xml() {}

  static V2Message parse(String text) {
    List<Segment> segments = new ArrayList<>();
    Node root = read(text);
    root.children().forEach(child -> collect(child, segments));
    if (segments.isEmpty() || !segments.get(0).name().equals("MSH")) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "MSH",
          "the XML is not an HL7 v2 message: "
              + root.name()
              + " does not begin with an MSH element");
    }
    return new V2Message(List.copyOf(segments));
  }

  private static Node read(String text) {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    try {
      XMLStreamReader reader = factory.createXMLStreamReader(new StringReader(text.strip()));
      while (reader.next() != XMLStreamConstants.START_ELEMENT) {
        if (reader.getEventType() == XMLStreamConstants.DTD) {
          throw new Refusal(Refusal.Kind.MALFORMED, "XML with a DOCTYPE is not read");
        }
      }
      Node root = element(reader, 1);
      while (reader.hasNext()) {
        reader.next(); // Fails on a second message, which would otherwise be lost unseen.
      }
      return root;
    } catch (XMLStreamException e) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "the XML is not well formed: " + String.valueOf(e.getMessage()).replace('\n', ' '));
    }
  }

  private static Node element(XMLStreamReader reader, int depth) throws XMLStreamException {
    if (depth > DEEPEST) {
      throw new Refusal(Refusal.Kind.MALFORMED, "the XML is nested more than " + DEEPEST + " deep");
    }
    Node node = new Node(reader.getLocalName(), new StringBuilder(), new ArrayList<>());
    while (reader.next() != XMLStreamConstants.END_ELEMENT) {
      if (reader.isStartElement() && reader.getLocalName().equals("escape")) {
        String code = requireNonNullElse(reader.getAttributeValue(null, "V"), "");
        node.text()
            .append(ESCAPING.unescape("\\" + code + "\\", EncodingCharacters.defaultInstance()));
        element(reader, depth + 1);
      } else if (reader.isStartElement()) {
        node.children().add(element(reader, depth + 1));
      } else if (reader.isCharacters() || reader.getEventType() == XMLStreamConstants.CDATA) {
        node.text().append(reader.getText());
      }
    }
    return node;
  }

  private static void collect(Node node, List<Segment> segments) {
    if (SEGMENT.matcher(node.name()).matches()) {
      segments.add(
          new Segment(
              node.name(),
              byPosition(node).stream()
                  .map(repetitions -> repetitions.stream().map(V2Xml::field).toList())
                  .toList()));
    } else {
      node.children().forEach(child -> collect(child, segments));
    }
  }

  private static Field field(Node node) {
    return new Field(
        parts(node).stream()
            .map(component -> parts(component).stream().map(V2Xml::value).toList())
            .toList());
  }

  private static String value(Node node) {
    return node.children().isEmpty() ? node.text().toString() : value(node.children().get(0));
  }

  private static List<Node> parts(Node node) {
    if (node.children().isEmpty()) {
      return List.of(node);
    }
    return byPosition(node).stream()
        .map(found -> found.isEmpty() ? new Node("", new StringBuilder(), List.of()) : found.get(0))
        .toList();
  }

  /** The children in lists by the number that ends their name, as in PID.3. */
  private static List<List<Node>> byPosition(Node parent) {
    List<List<Node>> positions = new ArrayList<>();
    for (Node child : parent.children()) {
      Matcher position = POSITION.matcher(child.name());
      if (!position.matches()) {
        throw new Refusal(
            Refusal.Kind.MALFORMED,
            "the element %s in %s is not named like a field or a component"
                .formatted(child.name(), parent.name()));
      }
      int number = Integer.parseInt(position.group(1));
      while (positions.size() < number) {
        positions.add(new ArrayList<>());
      }
      positions.get(number - 1).add(child);
    }
    return positions;
  }
}
