package io.referralgateway.support;

import java.io.ByteArrayInputStream;
import java.util.List;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.xpath.XPathConstants;
import javax.xml.xpath.XPathFactory;
import org.w3c.dom.Node;
import org.w3c.dom.NodeList;

/**
 * Looks into XML with the JDK's parser alone, so that it shares no mistake with the gateway's
 * reader.
 */
public final class Dom {
  private Dom() {}

  public static Node parse(byte[] xml) {
    return Unchecked.get(
        () ->
            DocumentBuilderFactory.newDefaultInstance()
                .newDocumentBuilder()
                .parse(new ByteArrayInputStream(xml)));
  }

  /** The parser knows no namespaces, so a path has plain names. */
  public static List<Node> all(Node from, String path) {
    NodeList found =
        (NodeList)
            Unchecked.get(
                () ->
                    XPathFactory.newDefaultInstance()
                        .newXPath()
                        .evaluate(path, from, XPathConstants.NODESET));
    return IntStream.range(0, found.getLength()).mapToObj(found::item).toList();
  }

  public static List<String> texts(Node from, String path) {
    return all(from, path).stream().map(Node::getTextContent).toList();
  }
}
