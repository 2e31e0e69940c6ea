package io.referralgateway.security;

import com.google.common.collect.ImmutableMap;
import io.referralgateway.format.plain.Faults;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import org.springframework.http.HttpStatus;
import tools.jackson.databind.json.JsonMapper;

/** Answers a call under /v1 with a problem, as RFC 9457 has it. */
public final class ProblemResponse {
  private ProblemResponse() {}

  public static boolean isFor(String path) {
    return path.matches("/v1(/.*)?");
  }

  public static void write(
      HttpServletResponse response, int status, String detail, List<Faults.Fault> errors)
      throws IOException {
    response.setStatus(status);
    response.setContentType("application/problem+json");
    response
        .getOutputStream()
        .write(
            JsonMapper.shared()
                .writeValueAsBytes(
                    ImmutableMap.of(
                        "type",
                        "about:blank",
                        "title",
                        HttpStatus.valueOf(status).getReasonPhrase(),
                        "status",
                        status,
                        "detail",
                        detail,
                        "errors",
                        errors.stream().filter(each -> !each.field().isEmpty()).toList())));
  }
}
