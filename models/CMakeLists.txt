# Embeds the catalog's .ode files in the library.
