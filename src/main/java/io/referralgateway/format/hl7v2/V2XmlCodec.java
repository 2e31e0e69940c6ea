package io.referralgateway.format.hl7v2;

import ca.uhn.hl7v2.parser.EncodingCharacters;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Xml;
import io.referralgateway.text.XmlParser;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The XML encoding. Like the pipe encoding it is read by segment name, which HAPI's XML parser
 * cannot do without the typed structure of the message's version.
 */
final class V2XmlCodec {
  private static final Pattern SEGMENT = Pattern.compile("[A-Z][A-Z0-9]{2}");
  private static final Pattern POSITION = Pattern.compile(".+\\.([1-9]\\d{0,2})");

  private static final TextEscaping ESCAPING = new TextEscaping();

  private record Node(String name, StringBuilder text, List<Node> children) {}

  private V2XmlCodec() {}

  static V2Message parse(String text) {
    List<Segment> segments = new ArrayList<>();
    Node root = node(XmlParser.parse(text));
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

  private static Node node(Xml element) {
    Node node = new Node(element.name(), new StringBuilder(), new ArrayList<>());
    element.forEach(
        child -> {
          if (child.name().equals("escape")) {
            node.text()
                .append(
                    ESCAPING.unescape(
                        "\\" + child.get("V") + "\\", EncodingCharacters.defaultInstance()));
          } else {
            node.children().add(node(child));
          }
        },
        node.text()::append);
    return node;
  }

  private static void collect(Node node, List<Segment> segments) {
    if (SEGMENT.matcher(node.name()).matches()) {
      segments.add(
          new Segment(
              node.name(),
              byPosition(node).stream()
                  .map(repetitions -> repetitions.stream().map(V2XmlCodec::field).toList())
                  .toList()));
    } else {
      node.children().forEach(child -> collect(child, segments));
    }
  }

  private static Field field(Node node) {
    return new Field(
        parts(node).stream()
            .map(component -> parts(component).stream().map(V2XmlCodec::value).toList())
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
