package io.referralgateway.text;

import com.google.common.xml.XmlEscapers;
import java.util.ArrayList;
import java.util.List;

/**
 * Writes XML as UTF-8. Every value is escaped, and a character that XML cannot hold is replaced.
 */
public final class XmlPrinter {
  private final StringBuilder out =
      new StringBuilder("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");

  private XmlPrinter() {}

  public static Bytes print(Xml root) {
    XmlPrinter printer = new XmlPrinter();
    printer.element(root, "\n");
    return Bytes.of(printer.out.append('\n').toString());
  }

  /**
   * {@code margin} starts a line at this depth. It is empty within text, where space would count.
   */
  private void element(Xml element, String margin) {
    out.append('<').append(element.name());
    element
        .attributes()
        .forEach(
            (name, value) ->
                out.append(' ')
                    .append(name)
                    .append("=\"")
                    .append(XmlEscapers.xmlAttributeEscaper().escape(value))
                    .append('"'));
    List<String> texts = new ArrayList<>();
    element.forEach(child -> {}, texts::add);
    if (texts.isEmpty() && element.children().findAny().isEmpty()) {
      out.append("/>");
      return;
    }
    String inner = texts.isEmpty() && !margin.isEmpty() ? margin + "  " : "";
    out.append('>');
    element.forEach(
        child -> {
          out.append(inner);
          element(child, inner);
        },
        text -> out.append(XmlEscapers.xmlContentEscaper().escape(text)));
    out.append(inner.isEmpty() ? "" : margin).append("</").append(element.name()).append('>');
  }
}
