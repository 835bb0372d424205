package shop;

/** A call on null, which R8 inlines. */
final class Reports {
    private final int width;

    private Reports(int width) { this.width = width; }

    private int padded() { return width + 2; }

    static int measure(Reports reports) {
        return reports.padded();
    }

    static void all(int count) {
        try {
            System.out.println(measure(count < 9 ? null : new Reports(count)));
        } catch (NullPointerException thrown) {
            thrown.printStackTrace();
        }
    }
}
