package io.referralgateway.app.server;

import io.referralgateway.text.Texts;
import jakarta.servlet.ServletException;
import java.io.IOException;
import java.net.URI;
import java.util.regex.Pattern;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;

/**
 * Takes the path of the base URL off a request, so that a proxy may pass it on or remove it. Within
 * the gateway every path starts at the root.
 */
final class BasePathValve extends ValveBase {
  /**
   * A base path that starts like one of the gateway's own cannot be told from it, so the proxy has
   * to remove that one.
   */
  private static final Pattern OWN =
      Pattern.compile(
          "/(account|actuator|api|assets|console|error|fhir|forgot|hl7v2|hsds|inbox|login|logout|oauth2|p|routes|v1|welcome|xdr)(/.*)?");

  private final String raw;
  private final String decoded;

  BasePathValve(String basePath) {
    super(true);
    this.raw = basePath;
    this.decoded = URI.create(basePath).getPath();
  }

  static boolean isOfUseFor(String basePath) {
    return !basePath.isEmpty() && !OWN.matcher(basePath).matches();
  }

  @Override
  public void invoke(Request request, Response response) throws IOException, ServletException {
    String path = request.getDecodedRequestURI();
    if (!response.isError()
        && (request.getRequestURI() + "/").startsWith(raw + "/")
        && (path + "/").startsWith(decoded + "/")) {
      org.apache.coyote.Request sent = request.getCoyoteRequest();
      sent.requestURI()
          .setString(Texts.first(request.getRequestURI().substring(raw.length()), "/"));
      sent.decodedURI().setString(Texts.first(path.substring(decoded.length()), "/"));
      request.getMappingData().recycle();
      request
          .getConnector()
          .getService()
          .getMapper()
          .map(sent.serverName(), sent.decodedURI(), null, request.getMappingData());
    }
    getNext().invoke(request, response);
  }
}
