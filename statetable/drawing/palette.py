"""The colours of drawings, charts and maps. Whatever a colour marks also has a label."""

DARK = "#1F2933"
GREY = "#7B8794"
WHITE = "#FFFFFF"
BLUE = "#1F4E79"
PALE_BLUE = "#EAF1F8"

# Strong enough for a line and for small text on white.
EQUIVALENT_COLOURS = ("#C2410C", "#15803D", "#7E22CE", "#0369A1", "#BE185D", "#8A6D00", "#0F766E")

# Pale enough for black text. One for each block of a Karnaugh map, which has at most 32.
BLOCK_COLOURS = (
    *("#9ECAE1", "#FDBE85", "#A1D99B", "#F4A6C0", "#C9B8E8", "#FFE97F", "#8FE0D5", "#D9BF9E"),
    *("#FF9E91", "#D4E88B", "#A9B4FF", "#E8A9F0", "#CFD4D9", "#6FCF97", "#F2C94C", "#7FDBFF"),
    *("#DCEBF7", "#FEE3C8", "#DCF2D7", "#FBDDE8", "#E9E1F7", "#FFF7C7", "#D2F5F0", "#EFE3D3"),
    *("#E0908A", "#B5C46A", "#8FA3D6", "#C99AD0", "#A8B0A0", "#7FB8A8", "#D9A85B", "#6FB7D9"),
)
