package io.queuecast.agent.pages;

import com.fasterxml.jackson.databind.JsonNode;
import io.queuecast.agent.text.Json;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Objects;

/** Joins uPlot, the shared styles and helpers, and a page's own script into one document. */
public final class Page {
  private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";

  private Page() {}

  /** The page that {@code NAME.js} builds from this data. */
  public static String render(String name, JsonNode data) {
    // No text in the data can end its element.
    String json = new String(Json.bytes(data), StandardCharsets.UTF_8).replace("<", "\\u003c");
    return "<!doctype html>\n"
        + "<html lang=\"en\">\n"
        + "<meta charset=\"utf-8\">\n"
        + "<meta name=\"viewport\" content=\"width=device-width\">\n"
        + "<title>queuecast</title>\n"
        + "<link rel=\"icon\" href=\"data:,\">\n"
        + ("<style>"
            + resource(UPLOT + "uPlot.min.css")
            + resource("common.css")
            + "</style>\n<body>\n")
        + ("<script type=\"application/json\" id=\"data\">" + json + "</script>\n")
        + ("<script>" + resource(UPLOT + "uPlot.iife.min.js") + "</script>\n")
        + ("<script>"
            + resource("common.js")
            + resource(name + ".js")
            + "</script>\n</body>\n</html>\n");
  }

  /** A text file that ships with the agent. */
  public static String resource(String name) {
    try (InputStream in = Objects.requireNonNull(Page.class.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
